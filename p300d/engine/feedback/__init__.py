"""What the person is told: the table of notices, when each is posted, and how it finds room among the flashes."""
