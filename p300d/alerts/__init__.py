"""Telling a caregiver: when the person is stranded, their messages, and the way to a phone."""
