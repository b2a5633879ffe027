"""Put a survey into a project: a new one, or one that exists."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uavmec_gui.errors import InputError
from uavmec_gui.files.examples import REAL_AIRCRAFT, template_ue, typical_scenario
from uavmec_gui.files.importing.areas import build_airspace
from uavmec_gui.files.importing.frames import distances_m
from uavmec_gui.files.importing.sizing import range_m, size_mission
from uavmec_gui.files.importing.source import Ring
from uavmec_gui.files.importing.survey import Point, Survey, doubts
from uavmec_gui.model.airspace import Airspace
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.fields import brief
from uavmec_gui.model.limits import MAX_UES
from uavmec_gui.model.phrases import counted, some_of
from uavmec_gui.model.projection import to_metres
from uavmec_gui.model.scenario import Origin, Scenario, Ue
from uavmec_gui.model.units import format_bits, format_distance

_CLEARANCE_M = 10.0


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    notes: Sequence[str]  # what was read, and what was chosen for the user
    warnings: Sequence[str]
    far: Sequence[int]  # the survey's points that are out of reach


def new_site(
    survey: Survey,
    fence: str | None = None,
    start: tuple[float, float] | None = None,
    own: Scenario | None = None,
) -> Imported:
    """A project with the aircraft, radio and altitude of `own`, or else of a real aircraft.

    `start` is in the survey's coordinates, north first.
    """
    _check_count(len(survey.points))
    template = own.changed(ues=[template_ue(own)]) if own else typical_scenario(real_aircraft=True)
    centre = site_centre(survey, range_m(template) / 2) if start is None else np.array(start)
    origin = _origin_at(centre) if survey.on_earth else None
    positions = in_metres(survey, origin, survey.positions())
    airspace, notes = _airspace(
        survey, origin, fence, positions, Airspace(clearance_m=_CLEARANCE_M)
    )
    home = np.zeros(2) if origin else centre[::-1]
    if start is None:
        home = _clear_spot(airspace, home).round(1)
        notes.append("The start and end are at the middle of the site: move them to your take-off.")
    demands = np.array([point.values.get("min_bits", np.nan) for point in survey.points])
    size = size_mission(template, positions - home, demands, airspace is not None)
    like = template.ues[0].changed(min_bits=size.demand_bits, max_bits=None)
    mission = template.mission.changed(
        duration_s=size.duration_s,
        slots=size.slots,
        start_m=home.tolist(),
        end_m=home.tolist(),
        wind_mps=own.mission.wind_mps if own and not own.ues else None,  # not another site's
    )
    ues = _ues(survey.points, positions, like)
    scenario = template.changed(mission=mission, ues=ues, origin=origin, airspace=airspace)
    source = "the open project" if own else f"the {REAL_AIRCRAFT} example: enter your own"
    notes.append(f"The aircraft and radio are those of {source}.")
    if np.isnan(demands).any():
        notes.append(f"A UE with no demand in the file asks for {format_bits(size.demand_bits)}.")
    far, warnings = _out_of_reach(scenario, survey.points, positions)
    if not (size.visits_all or far):
        warnings.append("One battery does not last for a flight over every UE.")
    return Imported(scenario, [*survey.notes, *notes], [*doubts(survey), *warnings], far)


def add_to_site(
    survey: Survey, scenario: Scenario, fence: str | None = None, replace_ues: bool = False
) -> Imported:
    """Values that the file does not give are those of the project's last UE."""
    kept = () if replace_ues and survey.points else scenario.ues
    _check_count(len(kept) + len(survey.points))
    template = typical_scenario(real_aircraft=True)
    origin, warnings = scenario.origin, doubts(survey)
    if survey.on_earth and origin is None:
        origin = _origin_at(site_centre(survey, range_m(template) / 2))
        warnings.append("The project had no origin, so its [0, 0] is now the middle of this site.")
    positions = in_metres(survey, origin, survey.positions())
    inside = np.array([*positions, *(ue.position_m for ue in kept)]).reshape(-1, 2)
    airspace, notes = _airspace(survey, origin, fence, inside, scenario.airspace or Airspace())
    if scenario.airspace and airspace and scenario.airspace.fence_m not in (None, airspace.fence_m):
        warnings.append("The file's fence replaces the project's.")
    like = template_ue(scenario)
    ues = [*kept, *_ues(survey.points, positions, like)]
    if survey.points:
        source = brief(like.name) if scenario.ues else "a typical UE"
        notes.append(f"Values that the file does not give are those of {source}.")
    changed = scenario.changed(ues=ues, origin=origin, airspace=airspace or scenario.airspace)
    if sum(ue.min_bits > 0 for ue in ues) > scenario.mission.slots:
        warnings.append("The mission now has fewer slots than UEs with a demand: add slots.")
    if survey.areas and _blocks(airspace, [scenario.mission.start_m, scenario.mission.end_m]):
        warnings.append("The start or the end is now inside a zone or outside the fence.")
    far, too_far = _out_of_reach(changed, survey.points, positions)
    return Imported(changed, [*survey.notes, *notes], [*warnings, *too_far], far)


def site_centre(survey: Survey, radius_m: float) -> Floats:
    """The middle of the largest group of points within a radius, or else of the areas."""
    corners = [(y, x) for area in survey.areas for x, y in area.outline]
    points = survey.positions() if survey.points else np.array(corners)

    def near(centre: Floats) -> Floats:
        away = distances_m(points, centre) if survey.on_earth else lengths(points - centre)
        return np.asarray(points[away <= radius_m])

    seed = max(points[:: len(points) // 200 + 1], key=lambda point: len(near(point)))
    offsets = near(seed) - seed
    if survey.on_earth:  # the group may lie across the 180° meridian
        offsets[:, 1] = (offsets[:, 1] + 180) % 360 - 180
    centre: Floats = seed + (offsets.min(axis=0) + offsets.max(axis=0)) / 2
    if survey.on_earth:
        centre[1] = (centre[1] + 180) % 360 - 180
    return centre


def _origin_at(centre: Floats) -> Origin:
    latitude, longitude = centre.round(7).tolist()
    return Origin.parse({"latitude": latitude, "longitude": longitude})


def _check_count(count: int) -> None:
    if count > MAX_UES:
        raise InputError(f"{count:,} UEs are more than the limit of {MAX_UES:,}: choose a subset")


def in_metres(survey: Survey, origin: Origin | None, north_east: Floats) -> Floats:
    on_earth = survey.on_earth and origin is not None and len(north_east)
    return (to_metres(origin, north_east) if origin and on_earth else north_east[:, ::-1]).round(3)


def _airspace(
    survey: Survey, origin: Origin | None, fence: str | None, inside: Floats, existing: Airspace
) -> tuple[Airspace | None, list[str]]:
    if not survey.areas:
        return None, []

    def to_local(ring: Ring) -> Floats:
        return in_metres(survey, origin, np.array(ring)[:, ::-1])

    new, notes = build_airspace(survey.areas, to_local, fence, inside)
    zones = [*existing.zones, *(zone for zone in new.zones if zone not in existing.zones)]
    fence_m = new.fence_m or existing.fence_m
    return existing.changed(no_fly_zones=zones or None, fence_m=fence_m), notes


def _blocks(airspace: Airspace | None, points: Sequence[Sequence[float]]) -> bool:
    from uavmec_gui.model.clearance import keeps_clear  # loads shapely

    return not all(keeps_clear(airspace, np.array([point, point], dtype=float)) for point in points)


def _clear_spot(airspace: Airspace | None, wanted: Floats) -> Floats:
    """The nearest place to take off from that is well clear of the zones and the fence."""
    if airspace is None:
        return wanted
    import shapely

    free = (
        shapely.Polygon(airspace.fence_m) if airspace.fence_m else shapely.Point(wanted).buffer(1e6)
    )
    zones = [
        shapely.Point(z.center_m).buffer(z.radius_m) if z.radius_m else shapely.Polygon(z.polygon_m)
        for z in airspace.zones
    ]
    free = free.difference(shapely.union_all(zones)).buffer(-2 * _CLEARANCE_M)
    if free.is_empty:
        return wanted
    largest = max(shapely.get_parts(free), key=lambda part: part.area)
    return np.array(shapely.shortest_line(largest, shapely.Point(wanted)).coords[0])


def _ues(points: Sequence[Point], positions: Floats, like: Ue) -> list[Ue]:
    ues = []
    for point, position in zip(points, positions.tolist(), strict=True):
        values = {**like.__dict__, **point.values, "name": point.name, "position_m": position}
        # A default gives way to a value of the file that it contradicts.
        for low, high in (("min_bits", "max_bits"), ("min_power_w", "max_power_w")):
            if values[high] is not None and values[high] < values[low]:
                if high not in point.values:
                    values[high] = None if high == "max_bits" else values[low]
                elif low not in point.values:
                    values[low] = values[high]
        try:
            ues.append(Ue.parse(values))
        except InputError as error:
            raise InputError(f"{point.place}: {error}") from None
    return ues


def _out_of_reach(
    scenario: Scenario, points: Sequence[Point], positions: Floats
) -> tuple[list[int], list[str]]:
    mission = scenario.mission
    away = lengths(positions - np.array(mission.start_m))
    there_and_back = away + lengths(positions - np.array(mission.end_m))
    far = np.flatnonzero(there_and_back > scenario.uav.max_speed_mps * mission.duration_s).tolist()
    listed = some_of([f"{brief(points[i].name)} ({format_distance(away[i], 3)})" for i in far])
    warning = (
        f"Out of reach in {mission.duration_s:g} s, and so best left to another mission: "
        f"{counted(len(far), 'UE')} far from the start, {listed}."
    )
    return far, [warning] if far else []
