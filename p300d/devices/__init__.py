"""Each system of devices has an adapter here for its commands, its reports and its announcements. None does I/O."""
