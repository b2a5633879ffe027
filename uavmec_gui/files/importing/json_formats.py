"""GeoJSON, and the fence and zones of a QGroundControl plan."""

from typing import Any

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.areas import stated_kind
from uavmec_gui.files.importing.choices import Choices
from uavmec_gui.files.importing.decoding import decode
from uavmec_gui.files.importing.source import (
    MAX_CELLS,
    AreaKind,
    Features,
    Ring,
    Source,
    cell_text,
    check_size,
    check_vertices,
)
from uavmec_gui.files.json_text import parse_json
from uavmec_gui.model.fields import brief
from uavmec_gui.model.units import parse_number

_MAX_DEPTH = 20


def read_json(data: bytes, choices: Choices) -> Source:
    """Either format, since both are also saved as `.json`."""
    text, notes = decode(data, choices.encoding)
    if text.count("[") + text.count("{") + text.count(",") // 2 > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_CELLS:,} values")
    content = _object(parse_json(text.encode(errors="replace")), "the file")
    features = Features()
    if content.get("fileType") == "Plan":
        _add_plan(features, content)
        return features.source(notes)
    if "type" not in content:
        raise InputError("is neither GeoJSON nor a QGroundControl plan")
    listed = _list(content, "features") if content["type"] == "FeatureCollection" else [content]
    check_size(len(listed))
    for number, feature in enumerate(listed, 1):
        try:
            _add_feature(features, _object(feature, "it"), f"feature {number}")
        except InputError as error:
            raise InputError(f"feature {number}: {error}") from None
    return features.source(notes, _declared_crs(content))


def _object(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object, not {brief(value)}")
    return value


def _list(parent: dict[str, Any], key: str) -> list[Any]:
    return _items(parent.get(key, []), key)


def _items(value: object, what: str = "coordinates") -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {brief(value)}")
    return value


def _number(value: object) -> float:
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{brief(value)} is not a number")
    return float(value)


def _pair(value: object) -> tuple[float, float]:
    if len(pair := _items(value)) < 2:
        raise InputError("a corner needs two coordinates")
    return _number(pair[0]), _number(pair[1])


def _ring(value: object) -> Ring:
    check_vertices(len(_items(value)) - 1)
    return [_pair(corner) for corner in _items(value)]


def _declared_crs(content: dict[str, Any]) -> str | None:
    """The `crs` member is no longer standard, but GIS programs still write it."""
    if not content.get("crs"):
        return None
    details = _object(_object(content["crs"], "crs").get("properties"), "crs.properties")
    return cell_text(details.get("name")) or f"EPSG:{cell_text(details.get('code'))}"


def _add_feature(features: Features, feature: dict[str, Any], place: str) -> None:
    given = _object(feature.get("properties") or {}, "properties")
    properties = {key: cell_text(value) for key, value in given.items()}
    if "id" in feature:
        properties.setdefault("id", cell_text(feature["id"]))
    name = next((text for key, text in properties.items() if key.lower() == "name"), "")

    def add(geometry: dict[str, Any], depth: int) -> None:
        kind = cell_text(geometry.get("type"))
        if kind == "GeometryCollection" and depth < _MAX_DEPTH:
            for member in _list(geometry, "geometries"):
                add(_object(member, "a geometry"), depth + 1)
        elif kind in ("LineString", "MultiLineString"):
            features.pass_over("line")
        elif kind in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            coordinates = _list(geometry, "coordinates")
            for part in map(_items, coordinates if "Multi" in kind else [coordinates]):
                if kind.endswith("Point"):
                    x, y = map(cell_text, [*part[:2], None, None][:2])
                    features.add_point(place, name, x, y, properties)
                else:
                    features.add_polygon(name, [*map(_ring, part)], stated_kind(name, properties))
        else:
            raise InputError(f"a geometry of type {brief(kind)} cannot be read here")

    geometry = feature.get("geometry") if feature.get("type") == "Feature" else feature
    add(_object(geometry or {"type": "Point"}, "geometry"), 0)


def _add_plan(features: Features, plan: dict[str, Any]) -> None:
    fence = _object(plan.get("geoFence") or {}, "geoFence")
    # Version 1 had one polygon, which was the fence.
    old = [{"inclusion": True, "polygon": fence["polygon"]}] if fence.get("polygon") else []
    for listed in (*old, *_list(fence, "polygons"), *_list(fence, "circles")):
        area = _object(listed, "an area of geoFence")
        if not isinstance(area.get("inclusion"), bool):
            raise InputError("an area of geoFence does not say whether it is an inclusion")
        kind: AreaKind = "fence" if area["inclusion"] else "zone"
        if "circle" in area:
            circle = _object(area["circle"], "circle")
            north, east = _pair(circle.get("center"))
            features.add_circle("", (east, north), _number(circle.get("radius")), kind)
        else:
            features.add_polygon("", [[(x, y) for y, x in _ring(area.get("polygon"))]], kind)
    items = _list(_object(plan.get("mission") or {}, "mission"), "items")
    features.pass_over("mission item", len(items))
