"""Feedback is what the person and the caregivers are told: notices, outcomes, faults, alarms and the status."""
