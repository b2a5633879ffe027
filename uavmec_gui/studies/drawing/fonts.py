"""Fonts for names in any script: the bundled one first, then whichever installed ones it takes."""

import logging
from collections.abc import Iterable
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_BUNDLED = "DejaVu Sans"  # Latin, Greek, Cyrillic, Arabic, Hebrew and more
_BOXES = "Last Resort High-Efficiency"  # also bundled: a labelled box for any character at all

# It would report each fallback font that has no bold face.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


def families_for(texts: Iterable[str]) -> list[str]:
    families, missing = _cover(_characters(texts))
    return [*families, _BOXES] if missing else list(families)


def lacks_glyphs(texts: Iterable[str]) -> bool:
    return bool(_cover(_characters(texts))[1])


def _characters(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(str.isprintable, "".join(texts)))


@lru_cache(maxsize=4)
def _cover(characters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """The families to use, and the characters that none has."""
    upright = (f for f in font_manager.fontManager.ttflist if f.style == "normal")
    others = {font.name for font in upright if font.weight in (400, "normal")} - {_BUNDLED, _BOXES}
    families, missing = [_BUNDLED], characters - _drawn_by(_BUNDLED, characters)
    for family in sorted(others, key=lambda name: ("Sans" not in name, name)):
        if not missing:
            break
        if drawn := _drawn_by(family, missing):
            families.append(family)
            missing -= drawn
    return tuple(families), missing


def _drawn_by(family: str, characters: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(font_manager.findfont(font_manager.FontProperties(family=[family])))
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
    return frozenset(c for c in characters if font.scalable and font.get_char_index(ord(c)))
