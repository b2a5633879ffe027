"""KML and KMZ: point placemarks are UEs, and polygons are zones or the fence."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.archive import unpack
from uavmec_gui.files.importing.areas import stated_kind
from uavmec_gui.files.importing.choices import Choices
from uavmec_gui.files.importing.source import Features, Ring, Source, check_vertices
from uavmec_gui.files.importing.xml_tree import MAX_TAGS, parse_xml, text_of
from uavmec_gui.model.fields import brief
from uavmec_gui.model.limits import MAX_VERTICES

_OTHERS = {
    "LineString": "line",
    "Track": "track",
    "Model": "model",
    "GroundOverlay": "overlay",
    "NetworkLink": "network link",
}


def read_kml(data: bytes, choices: Choices) -> Source:
    return _read([data], choices)


def read_kmz(data: bytes, choices: Choices) -> Source:
    documents = [
        content
        for name, content in unpack(data).items()
        if name.lower().endswith(".kml") and not name.startswith("__MACOSX/")
    ]
    if not documents:
        raise InputError("the archive holds no KML file")
    if sum(document.count(b"<") for document in documents) > MAX_TAGS:
        raise InputError(f"has more than the limit of {MAX_TAGS:,} XML tags")
    return _read(documents, choices)


def _read(documents: list[bytes], choices: Choices) -> Source:
    features, notes = Features(), []
    for document in documents:
        root, guessed = parse_xml(document, choices.encoding)
        notes += guessed
        for placemark, folder in _placemarks(root, ""):
            _add(features, placemark, folder)
        for tag, what in _OTHERS.items():
            features.pass_over(what, sum(1 for _ in root.iter(tag)))
    return features.source(notes)


def _placemarks(element: Element, folder: str) -> Iterator[tuple[Element, str]]:
    if element.tag == "Placemark":
        yield element, folder
        return
    if element.tag == "Folder":
        folder = text_of(element, "name")
    for child in element:
        if len(child):
            yield from _placemarks(child, folder)


def _add(features: Features, placemark: Element, folder: str) -> None:
    name, place = text_of(placemark, "name"), f"line {placemark.get('line')}"
    properties = {"folder": folder} if folder else {}
    properties |= {data.get("name", ""): text_of(data, "value") for data in placemark.iter("Data")}
    properties |= {
        data.get("name", ""): text_of(data, ".") for data in placemark.iter("SimpleData")
    }
    for point in placemark.iter("Point"):
        text = text_of(point, "coordinates")
        tuples = _tuples(text[:1000])
        x, y = tuples[0][:2] if len(tuples) == 1 and len(tuples[0]) in (2, 3) else (text, text)
        features.add_point(place, name, x, y, properties)
    kind = stated_kind(name, properties)
    for polygon in placemark.iter("Polygon"):
        rings = [*polygon.findall("outerBoundaryIs//coordinates")[:1]]
        rings += polygon.findall("innerBoundaryIs//coordinates") if rings else []
        features.add_polygon(name, [_ring(ring, place) for ring in rings], kind)
    if not any(child.tag in ("Point", "Polygon", *_OTHERS) for child in placemark.iter()):
        features.add_point(place, name, "", "", properties)


def _tuples(text: str) -> list[list[str]]:
    return [item.split(",") for item in re.sub(" ?, ?", ",", " ".join(text.split())).split()]


def _ring(coordinates: Element, place: str) -> Ring:
    text = text_of(coordinates, ".")
    # Before the text is split up: a corner has at most two commas, and spaces round each.
    check_vertices(max(text.count(",") // 2, len(text.split(None, 6 * MAX_VERTICES)) // 5) - 1)
    corners = []
    for values in _tuples(text):
        try:
            x, y = map(float, values[:2] if len(values) <= 3 else values)
        except ValueError:
            raise InputError(f"{place}: {brief(','.join(values))} is not a corner") from None
        corners.append((x, y))
    return corners
