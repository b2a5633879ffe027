"""Lists and counts in messages."""

from collections.abc import Sequence


def some_of(items: Sequence[str], most: int = 5, separator: str = ", ") -> str:
    """The first few of a list, for a message."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
