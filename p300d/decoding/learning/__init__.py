"""Learning in use, with no cues: from choices that the person let stand, and from those seen only in hindsight."""

from p300d.decoding.learning.lessons import learnt_from
from p300d.decoding.selection import Lesson

__all__ = ["Lesson", "learnt_from"]
