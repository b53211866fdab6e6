"""Decoding turns samples and flashes into a verdict, with no I/O or clock (docs/decoder.md).

`Decoder._score_flash` in decoder.py is the place to start. `signal/` cuts the flash's epoch, `scoring/` scores it,
`decision/` does dynamic stopping, and `adaptation/` learns from pseudo-labels. paradigms.py has each paradigm's SOA.
"""
