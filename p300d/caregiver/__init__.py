"""The caregiver's web app: it watches the daemon, and edits the config file."""
