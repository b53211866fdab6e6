"""This module lists the letters of each language's usual keyboard, as xkeyboard-config has them.

Bulgarian has the BDS layout, and Turkish has the Q layout.
"""

from p300d.language.alphabets import ALPHABETS

_QWERTY = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_SWEDISH = ("qwertyuiopå", "asdfghjklöä", "zxcvbnm")
# The rows run from left to right in every language. A space stands for a key that has none of the speller's letters.
KEY_ROWS = dict.fromkeys(("ca", "en", "id", "lt", "lv", "ms", "nl", "pl"), _QWERTY) | {
    "ar": ("ضصثقفغعهخحجد", "شسيبلاتنمكط", "ئءؤر ىةوزظ"),
    "bg": (" уеишщксдзц", "ьяаожгтнвмч", "юйъ фхпрлб"),
    "cs": ("qwertzuiop", "asdfghjklů", "yxcvbnm"),
    "da": ("qwertyuiopå", "asdfghjklæø", "zxcvbnm"),
    "de": ("qwertzuiopü", "asdfghjklöä", "yxcvbnm"),
    "el": ("  ερτυθιοπ", "ασδφγηξκλ", "ζχψωβνμ"),
    "es": ("qwertyuiop", "asdfghjklñ", "zxcvbnm"),
    "fi": _SWEDISH,
    "fr": ("azertyuiop", "qsdfghjklm", "wxcvbn"),
    "he": ("  קראטוןםפ", "שדגכעיחלךף", "זסבהנמצתץ"),
    "hu": ("qwertzuiopőú", "asdfghjkléáű", "íyxcvbnm"),
    "is": ("qwertyuiopð", "asdfghjklæ", "zxcvbnm  þ"),
    "it": ("qwertyuiopè", "asdfghjklòàù", "zxcvbnm"),
    "mk": ("љњертѕуиопшѓ", "асдфгхјклчќж", "зџцвбнм"),
    "nb": ("qwertyuiopå", "asdfghjkløæ", "zxcvbnm"),
    "pt": ("qwertyuiop", "asdfghjklç", "zxcvbnm"),
    "ro": ("qwertyuiopăî", "asdfghjklșțâ", "zxcvbnm"),
    "ru": ("йцукенгшщзхъ", "фывапролджэ", "ячсмитьбю"),
    "sk": ("qwertzuiop", "asdfghjkl", "yxcvbnm"),
    "sl": ("qwertzuiopšđ", "asdfghjklčćž", "yxcvbnm"),
    "sv": _SWEDISH,
    "tr": ("qwertyuıopğü", "asdfghjklşi", "zxcvbnmöç"),
    "uk": ("йцукенгшщзхї", "фівапролджєґ", "ячсмитьбю"),
}
_NUMBER_ROWS = {"cs": "ěščřžýáíé", "fr": "éèçà", "lt": "ąčęėįšųūž", "sk": "ľščťžýáíé"}


def letters_beside(rows: str, language: str) -> list[str]:
    """Return the usual letters that these rows lack, beginning with those of the keyboard's row of digits."""
    letters = dict.fromkeys(_NUMBER_ROWS.get(language, "") + ALPHABETS[language].letters)
    return [letter for letter in letters if letter not in rows]
