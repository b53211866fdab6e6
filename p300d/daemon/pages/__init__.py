"""The one web server of the daemon, which joins the tablet panel and the caregiver's app."""
