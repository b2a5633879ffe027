"""The shipped example projects."""

from uavmec_gui.errors import InputError
from uavmec_gui.files.project_file import load_project
from uavmec_gui.model.project import Project
from uavmec_gui.shipped import RESOURCES

_FOLDER = RESOURCES / "examples"


def example_names() -> list[str]:
    """`paper` first."""
    return sorted((path.stem for path in _FOLDER.glob("*.json")), key=lambda n: (n != "paper", n))


def load_example(name: str) -> Project:
    if name not in example_names():
        raise InputError(f"no example is named {name!r}; choose from {', '.join(example_names())}")
    return load_project(_FOLDER / f"{name}.json")
