"""What the speller knows of a language: its letters, and how common its words are."""
