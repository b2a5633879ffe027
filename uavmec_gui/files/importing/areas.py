"""Which areas are zones and which is the fence, in the project's metres."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.choices import NONE, Question
from uavmec_gui.files.importing.headings import words
from uavmec_gui.files.importing.source import Area, AreaKind, Ring
from uavmec_gui.model.airspace import Airspace
from uavmec_gui.model.arrays import Floats
from uavmec_gui.model.fields import brief
from uavmec_gui.model.limits import MAX_NAME_LENGTH
from uavmec_gui.model.phrases import some_of

_CIRCLE_CORNERS = 48
_KIND_PROPERTIES = ("kind", "type", "role", "category", "folder")
# In the name of an area that surrounds the site, these leave no doubt that it is the fence.
_FENCE_WORDS = {"boundary", "perimeter", "flight", "operating", "allowed", "permitted"}


def stated_kind(name: str, properties: Mapping[str, str]) -> AreaKind | None:
    stated = [text for key, text in properties.items() if key.lower() in _KIND_PROPERTIES]
    for text in (*stated, name):
        found = words(text)
        fence = not {"fence", "geofence", "inclusion"}.isdisjoint(found)
        zone = any(mark in "".join(found) for mark in ("nofly", "nfz", "exclusion", "keepout"))
        if fence != zone:
            return "fence" if fence else "zone"
    return None


def named(areas: Sequence[Area]) -> list[Area]:
    fences, zones = (map(f"{kind} {{}}".format, count(1)) for kind in ("Fence", "Zone"))
    fallbacks = [next(fences if area.kind == "fence" else zones) for area in areas]
    return [
        replace(area, name=area.name[: MAX_NAME_LENGTH - 20] or fallback)
        for area, fallback in zip(areas, fallbacks, strict=True)
    ]


def build_airspace(
    areas: Sequence[Area],
    to_local: Callable[[Ring], Floats],
    wanted_fence: str | None,
    inside: Floats,
) -> tuple[Airspace, list[str]]:
    """The areas as an airspace, with notes. A fence would be drawn round the points `inside`."""
    fence = _choose_fence(areas, to_local, wanted_fence, inside)
    zones: list[dict[str, object]] = []
    notes = []
    for area in areas:
        if area is fence:
            holes = enumerate(area.holes, 1)
            zones += [_zone(Area(f"{area.name}, hole {n}", hole), to_local) for n, hole in holes]
        elif area.kind == "fence" and wanted_fence != NONE:
            notes.append(f"Left out {brief(area.name)}, as a project has one fence.")
        else:
            zones.append(_zone(area, to_local))
            if area.holes:
                notes.append(f"The holes in {brief(area.name)} count as part of the zone.")
    if zones:
        notes.append(f"No-fly zones: {some_of([brief(zone['name']) for zone in zones])}.")
    if fence:
        notes.append(f"Fence: {brief(fence.name)}.")
    outline = _outline(fence, to_local).tolist() if fence else None
    return Airspace.parse({"no_fly_zones": zones or None, "fence_m": outline}), notes


def _zone(area: Area, to_local: Callable[[Ring], Floats]) -> dict[str, object]:
    if area.radius_m is None:
        return {"name": area.name, "polygon_m": _outline(area, to_local).tolist()}
    centre = to_local(area.outline)[0].tolist()
    return {"name": area.name, "center_m": centre, "radius_m": area.radius_m}


def _outline(area: Area, to_local: Callable[[Ring], Floats]) -> Floats:
    if area.radius_m is None:
        if len(area.outline) < 3:
            raise InputError(f"the polygon {brief(area.name)} has fewer than three corners")
        return to_local(area.outline)
    if not 0 < area.radius_m < 1e6:
        raise InputError(f"the circle {brief(area.name)} has a radius of {area.radius_m:g} m")
    # Corners on the circle keep a round fence on the safe side.
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_CORNERS, endpoint=False)
    around = area.radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
    corners: Floats = to_local(area.outline) + around
    return corners


def _choose_fence(
    areas: Sequence[Area], to_local: Callable[[Ring], Floats], wanted: str | None, inside: Floats
) -> Area | None:
    if wanted == NONE:
        return None
    if wanted is not None:
        chosen = [area for area in areas if area.name.casefold() == wanted.casefold()]
        if len(chosen) != 1:
            names = some_of([brief(area.name) for area in areas], 20)
            raise InputError(f"no one area is named {brief(wanted)}; the areas are {names}")
        return chosen[0]
    stated = [area for area in areas if area.kind == "fence"]
    if len(stated) == 1:
        return stated[0]
    likely = stated or [
        a for a in areas if not a.kind and _surrounds(_outline(a, to_local), inside)
    ]
    if not likely:
        return None
    if len(likely) == 1 and not _FENCE_WORDS.isdisjoint(words(likely[0].name)):
        return likely[0]
    problem = (
        "several areas are fences" if stated else f"{brief(likely[0].name)} surrounds the site"
    )
    answers = {area.name: "it is the fence" for area in likely[:20]}
    answers[NONE] = "every area is a no-fly zone"
    raise Question(f"{problem}. Which area is the fence?", "fence", answers)


def _surrounds(outline: Floats, points: Floats) -> bool:
    import shapely

    return bool(len(points) and shapely.contains_xy(shapely.Polygon(outline), points).mean() > 0.75)
