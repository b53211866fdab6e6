"""The tablet panel: its web page, its audio clips, and which tablet may show it."""
