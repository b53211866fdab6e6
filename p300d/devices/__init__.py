"""One adapter for each system of devices: what it is sent, where it reports, and how it announces itself. No I/O."""
