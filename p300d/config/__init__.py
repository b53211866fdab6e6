"""The config file: what it may say, how it is read, and what a caregiver is told when it is wrong."""
