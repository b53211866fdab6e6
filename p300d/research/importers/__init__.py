"""This package turns other programs' files into recordings (docs/importing.md)."""
