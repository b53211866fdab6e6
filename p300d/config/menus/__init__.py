"""These modules read the menus of a config: each item, and the tree that they make."""
