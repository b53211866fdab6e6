"""The amplifier: its drivers, the time of each sample, and the quality of each electrode."""
