"""Numbers and angles as they stand in people's cells."""

import re
import unicodedata
from collections.abc import Iterable

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.choices import Question
from uavmec_gui.files.importing.source import Stored
from uavmec_gui.model.fields import brief
from uavmec_gui.model.units import parse_number

_MAX_LENGTH = 100
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "º": "°", "˚": "°", "\0": None}
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a thousand, or little more than one
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_PART = r"(\d+(?:[.,]\d+)?)"
_SECONDS = rf"(?: ?['m: -] ?(?:{_PART} ?(?:\"|'')?)?)?"
_SEXAGESIMAL = re.compile(rf"([+-]?) ?{_PART}(?: ?(?:°|deg|d|[:* -]) ?(?:{_PART}{_SECONDS})?)?")
_HEMISPHERE = re.compile(
    r"(north|south|east|west|[nsew])?\s*(.*?)\s*(north|south|east|west|[nsew])?"
)


def plain(text: str) -> str:
    """Typographic and full-width signs as ASCII."""
    if len(text) > _MAX_LENGTH:
        raise InputError(f"{brief(text)} is not a number")
    if not text.isascii() or "\0" in text:
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return " ".join(text.split())


class NumberStyle:
    """Reads numbers that may be grouped, by what the file's other numbers show."""

    def __init__(self, cells: Iterable[str], decimal: str | None) -> None:
        self._told = {"point": ".", "comma": ","}.get(decimal or "")
        self._decimal: set[str] = set()
        self._grouping: set[str] = set()
        for cell in cells:
            if len(cell) <= _MAX_LENGTH and not isinstance(cell, Stored):
                self._learn(plain(cell)[:_MAX_LENGTH])

    def _learn(self, text: str) -> None:
        if _EITHER.fullmatch(text):
            return
        if grouped := _GROUPED.fullmatch(text):
            self._grouping.add(grouped[1])
        elif single := re.fullmatch(r"[+-]?\d*([.,])\d+", text):
            self._decimal.add(single[1])

    def read(self, cell: str) -> float:
        text = plain(cell)
        either = _EITHER.fullmatch(text)
        if isinstance(cell, Stored) or (either and self._is_decimal(either[1], text)):
            return parse_number(text)
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        return parse_number(text)

    def _is_decimal(self, mark: str, text: str) -> bool:
        if self._told:
            return mark == self._told
        if mark in self._grouping:
            if mark not in self._decimal:
                return False
        elif self._decimal == {mark} or (mark == "." and "," not in self._decimal):
            return True
        small, large = text.replace(",", "."), text.replace(mark, "")
        point, comma = (small, large) if mark == "." else (large, small)
        raise Question(
            f"{text!r} could be {small} or {large}. Which is the decimal mark?",
            "decimal",
            {"point": f"it is {point}", "comma": f"it is {comma}"},
        )


def parse_angle(cell: str) -> tuple[float, str]:
    """Signed degrees, and the letter of the hemisphere if one is given."""
    text = plain(cell)
    try:
        return parse_number(text), ""
    except InputError:
        pass
    if text.endswith("-"):  # as some ledgers write a negative number
        text = f"-{text[:-1]}"
    # In 40d39m9s the last letter means seconds, not south.
    text = re.sub(r"(m ?[\d.,]+ ?)s", r'\1"', text).lower()
    parts = _HEMISPHERE.fullmatch(text)
    angle = _SEXAGESIMAL.fullmatch(parts[2]) if parts and not (parts[1] and parts[3]) else None
    if not parts or not angle or parts[2].endswith(("-", ":")):
        raise InputError(f"{brief(cell)} is not an angle")
    given = [parse_number(part) for part in angle.groups()[1:] if part]
    if any(not part.is_integer() for part in given[:-1]) or any(part > 60 for part in given[1:]):
        raise InputError(f"{brief(cell)} is not an angle in degrees, minutes and seconds")
    letter = (parts[1] or parts[3] or "")[:1]
    if angle[1] == "-" and letter in ("n", "e"):
        raise InputError(f"{brief(cell)} has a minus sign and a hemisphere that disagree")
    degrees = sum(part / 60**index for index, part in enumerate(given))
    return -degrees if angle[1] == "-" or letter in ("s", "w") else degrees, letter


def looks_numeric(cell: str) -> bool:
    """Whether a cell could be a coordinate."""
    try:
        if not _GROUPED.fullmatch(plain(cell)):
            parse_angle(cell)
    except InputError:
        return False
    return True


def split_position(cell: str) -> tuple[str, str]:
    """The latitude (or north) and longitude (or east) of a cell that holds both."""
    text = plain(cell)
    if wkt := re.fullmatch(r"(?i)point ?z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)", text):
        return wkt[2], wkt[1]
    for separator in (";", "/", ", ", ",", r"(?<=[NSEW]) (?=\d)", r" (?=[NSEW] ?\d)", " "):
        halves = re.split(separator, text.strip("()[] "))
        one_number = separator == "," and re.fullmatch(r"-?\d+,\d+", text)
        if len(halves) == 2 and all(map(looks_numeric, halves)) and not one_number:
            return halves[0], halves[1]
    raise InputError(f"{brief(cell)} is not a pair of coordinates")
