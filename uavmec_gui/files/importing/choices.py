"""What a file leaves open, and the user's answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from uavmec_gui.errors import InputError
from uavmec_gui.model.fields import brief

Topic = Literal[
    "encoding", "sheet", "columns", "units", "decimal", "crs", "axes", "bad_rows", "fence"
]
LOCAL = "local"  # in place of a CRS: the project's own metres
NONE = "none"  # in place of a column or a fence


class Question(InputError):
    """An ambiguity. `answers` maps the likely answers to what each of them means."""

    def __init__(self, text: str, topic: Topic, answers: Mapping[str, str]) -> None:
        super().__init__(text)
        self.topic = topic
        self.answers = answers


@dataclass(frozen=True)
class Choices:
    """One field for each `Topic`, then the filters that choose rows."""

    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # role: heading, or number from 1
    units: Mapping[str, str] = field(default_factory=dict)  # role: unit
    decimal: str | None = None  # "point" or "comma"
    crs: str | None = None
    axes: str | None = None  # "keep" or "swap"
    bad_rows: str | None = None  # "skip"
    fence: str | None = None  # the name of a polygon

    match: Sequence[str] = ()  # patterns, of which a name must fit one
    where: Sequence[tuple[str, str]] = ()  # a column, and the pattern that its cell must fit

    def answered(self, topic: Topic, answer: str) -> "Choices":
        value: Any = answer or None
        if topic in ("columns", "units"):
            value = {**getattr(self, topic), **dict(map(assignment, answer.split(",")))}
        return replace(self, **{topic: value})


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{brief(text)} is not of the form KEY=VALUE")
    return key.strip(), value.strip()
