"""Format numbers and users' text for a terminal."""

import unicodedata
from datetime import datetime, timedelta

# Control characters, invisible ones such as direction overrides, surrogates and line breaks.
_UNSAFE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey instead of show."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _UNSAFE_CATEGORIES
        else character
        for character in text
    )


def local_time(moment: str) -> str:
    """`Tue 5 Jan 14:00`, to the nearest minute, on the plant's own clock."""
    time = datetime.fromisoformat(moment) + timedelta(seconds=30)
    return f"{time:%a} {time.day} {time:%b %H:%M}"


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def percent(share: float, decimals: int = 1) -> str:
    return f"{100 * share:z.{decimals}f} %"


def units(quantity: float) -> str:
    """Decimals only where they matter, as for a product that is made by the fraction of a tonne."""
    decimals = 3 if abs(quantity) < 10 else 1 if abs(quantity) < 100 else 0
    return f"{round(quantity, decimals):z,.15g}"
