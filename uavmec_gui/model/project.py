"""Everything that a project file holds."""

from typing import Annotated, Literal

from pydantic import Field

from uavmec_gui.model.fields import Frozen, Name, described
from uavmec_gui.model.plan import Plan, Waypoints
from uavmec_gui.model.scenario import Scenario

FORMAT = "uavmec-project"
VERSION = 1


class Project(Frozen):
    format: Literal["uavmec-project"] = "uavmec-project"
    version: Literal[1] = 1
    name: Name = "Untitled"
    scenario: Scenario
    plan: Plan | None = None
    basemap: Annotated[str, Field(strict=True, max_length=4096)] | None = described(
        "Map",
        "An MBTiles or GeoTIFF file. Stored relative to the project file, with forward slashes.",
        default=None,
    )
    flown_m: Waypoints | None = described(
        "Already flown", "The path before the start, in a project made by replanning.", default=None
    )
