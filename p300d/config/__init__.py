"""These modules declare what the config file may say, read it, and tell a caregiver what is wrong with it."""
