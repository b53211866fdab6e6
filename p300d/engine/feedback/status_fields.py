"""The state of things, for the caregiver: the JSON of the `status` topic."""

from collections.abc import Mapping
from typing import Any

from p300d.decoding.forecast import seconds_in_use
from p300d.decoding.model import Model
from p300d.engine.feedback.alarms import Alarms
from p300d.engine.feedback.faults import Faults

_WORDS = {  # by state, or by the manner of it
    "choosing": "Ready: the menu is flashing",
    "by hand": "Ready: they choose by hand",
    "practising": "Practising: only help is sent",
    "confirming": "Asking for a yes or no",
    "asking": "Waiting for the answer to a question",
    "writing": "Writing",
    "asleep": "Asleep: only waking and help can be chosen",
    "asleep without help": "Asleep: only waking can be chosen",
    "resting": "Resting: the panel is dim, and only help and waking flash",
    "resting without help": "Resting: the panel is dim, and only waking flashes",
    "calibrating": "Calibrating",
    "paused": "Paused by the caregiver",
}


def alert_fields(alerting: Alarms, resting: bool, unread: int) -> dict[str, Any]:
    """What joins `status_fields`."""
    coming = alerting.coming
    return {
        "can_call": list(alerting.reach.can_call),
        "reason": alerting.reason or None,
        "coming": coming and {key: getattr(coming, key) or None for key in ("name", "minutes", "reason")},
        "stranded": alerting.watch.why or None,
        "alarm": alerting.watch.alarm,
        "resting": resting,
        "pause_left_s": int(alerting.pause.left_s) or None,
        "reminder": alerting.reminder or None,
        "unread": unread,
        "guard_s": alerting.guard_s,
    }


def status_fields(
    state: str,
    menu: str,
    faults: Faults,
    quality: Mapping[str, str],
    model: Model | None,
    calling: bool,
    calibration: Mapping[str, Any] | None,
    *,
    sees_intent: bool = True,
    choose: str = "count",
    manner: str = "",
) -> dict[str, Any]:
    return {
        "state": state,
        "words": ("Calling for help. " if calling else "") + (_WORDS.get(manner or state) or faults.gravest),
        "menu": menu,
        "fault": faults.gravest or None,
        "faults": faults.words,
        "quality": quality,
        "help": calling,
        "model": model
        and {
            "personal": model.personal,
            "channels": list(model.quality.channel_ranking or model.channels),
            "auc": round(model.quality.auc, 3),
            "seconds_per_command": seconds_in_use(model, choose),
            "sees_intent": sees_intent,
        },
        "calibration": calibration,
    }
