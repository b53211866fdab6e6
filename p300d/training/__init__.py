"""Training makes models from recordings. Nothing here is imported to decode."""
