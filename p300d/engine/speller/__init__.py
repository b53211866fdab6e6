"""The speller is the AAC keyboard: its text, its keys, and the prediction of the next letter and word."""
