"""Numbers, names and choices as people type them: in files, options and parameters alike."""

import math
import re
from collections.abc import Sequence

from relay_coord.errors import InputError, quoted, suggest

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_ROMAN = {"eapi": "eap1", "eapii": "eap2", "eapiii": "eap3"}
_TRUE, _FALSE = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    text = text.strip()
    if "," in text and re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", text):
        raise InputError(f"{quoted(text)} has a comma; write a decimal point and no separators")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(f"{quoted(text)} is not a finite number; write digits without a unit")
    return within(float(text) + 0.0, low, high)  # the sum turns -0 into 0


def integer(text: str, low: float = -math.inf, high: float = math.inf) -> int:
    value = number(text, low, high)
    if not value.is_integer():
        raise InputError(f"{quoted(text)} is not a whole number; leave out the fraction")
    return int(value)


def within(value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        bounds = f"at least {low:.12g}" if high == math.inf else f"from {low:.12g} to {high:.12g}"
        raise InputError(f"{value:.12g} is out of range; it must be {bounds}")
    return value


def boolean(text: str) -> bool:
    word = text.strip().lower()
    if word not in _TRUE + _FALSE:
        raise InputError(f"{quoted(text)} is neither true nor false")
    return word in _TRUE


def name(text: str) -> str:
    """Read a name that may be written as a ROS namespace."""
    return text.strip().removeprefix("/")


def choice(text: str, choices: Sequence[str]) -> str:
    """Match a word whatever its case and separators.

    >>> choice("EAP II", ["eap1", "eap2"]), choice("TwistStamped", ["twist", "twist_stamped"])
    ('eap2', 'twist_stamped')
    """
    for known in choices:
        if _squeezed(known) == _squeezed(text):
            return known
    raise InputError(f"{quoted(text)} is not known; {suggest(text, choices)}")


def _squeezed(text: str) -> str:
    word = re.sub(r"[\s_-]", "", text.lower())
    return _ROMAN.get(word, word)
