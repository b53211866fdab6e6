"""The released path of `p300d.web.pairing`."""

from p300d.web.pairing import (
    EDIT,
    EDITING_FILE,
    PANEL,
    TOKEN_FILE,
    WATCH,
    link,
    log,
    pairing_token,
    rights_of,
    stored_token,
    tokens_from,
)

__all__ = [
    "EDIT",
    "EDITING_FILE",
    "PANEL",
    "TOKEN_FILE",
    "WATCH",
    "link",
    "log",
    "pairing_token",
    "rights_of",
    "stored_token",
    "tokens_from",
]
