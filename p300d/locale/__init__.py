"""This package translates every sentence that the person sees or hears, the shipped home, and the alerts.

Mark a new sentence as `Phrase("…")`, or as `AlertPhrase("…")` in alerts/wording.py, and add it to every catalogue.
"""
