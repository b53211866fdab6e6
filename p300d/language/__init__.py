"""This package is the speller's language model: alphabets, word frequencies and n-grams for word prediction."""
