"""The tablet's page says these phrases by itself, even with no daemon to ask, so it is sent them beforehand."""

from p300d.locale.phrase import Phrase

STATE_WORDS = {  # of devices
    "on": Phrase("on"),
    "off": Phrase("off"),
    "open": Phrase("open"),
    "closed": Phrase("closed"),
    "opening": Phrase("opening"),
    "closing": Phrase("closing"),
    "locked": Phrase("locked"),
    "unlocked": Phrase("unlocked"),
}
PAGE_PHRASES = (
    Phrase("No connection"),
    Phrase("Check the Wi-Fi and the p300d computer."),
    Phrase("Waiting for p300d"),
    Phrase("Another panel is in use"),
    Phrase("A caregiver can change tablets in the app."),
    Phrase("This screen is no longer paired"),
    Phrase("Paused"),
    Phrase("A caregiver can resume it."),
    Phrase("Something needs fixing"),
    Phrase("Tap to silence"),
    Phrase("Calling for help"),
    Phrase("Rest the eyes"),
    Phrase("Wake up"),
    Phrase("Caregiver: tap once for sound and full screen"),
    *STATE_WORDS.values(),
)
