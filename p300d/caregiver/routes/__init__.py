"""These are the HTTP routes of the caregiver's app."""
