"""This package alerts caregivers: it times the stranded alarm, keeps messages and notices, and notifies phones."""
