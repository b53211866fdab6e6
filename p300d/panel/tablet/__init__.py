"""The tablet panel and the caregiver view: web pages that the daemon serves."""
