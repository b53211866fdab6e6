"""These modules turn what a caregiver uploads into pictures, sounds, words and menus that are safe to keep."""
