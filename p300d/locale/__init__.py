"""This package translates every sentence that the person sees or hears."""
