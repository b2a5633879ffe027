"""Users' names, fit for one line of a table or a figure."""

import unicodedata


def one_line(text: str) -> str:
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text)


def short_name(name: str, longest: int = 24) -> str:
    return one_line(name if len(name) <= longest else f"{name[: longest - 1]}…")
