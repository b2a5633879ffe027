"""GPX: waypoints are UEs. Tracks and routes are where someone went."""

from uavmec_gui.files.importing.choices import Choices
from uavmec_gui.files.importing.source import Features, Source
from uavmec_gui.files.importing.xml_tree import parse_xml, text_of


def read_gpx(data: bytes, choices: Choices) -> Source:
    root, notes = parse_xml(data, choices.encoding)
    features = Features()
    for point in root.iter("wpt"):
        name, place = text_of(point, "name"), f"line {point.get('line')}"
        details = {tag: text for tag in ("type", "sym", "desc") if (text := text_of(point, tag))}
        features.add_point(place, name, point.get("lon", ""), point.get("lat", ""), details)
    features.pass_over("track", len(root.findall("trk")))
    features.pass_over("route", len(root.findall("rte")))
    return features.source(notes)
