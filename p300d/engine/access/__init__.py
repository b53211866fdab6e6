"""Each access method is a way of choosing, in a file. protocol.py has what they share, and arbiter.py joins them."""
