"""Each module here reads the files of one other program."""
