"""What a column's heading says about it."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from uavmec_gui.files.importing.quantities import is_unit_of

# For each role, its headings without spaces, accents or units: the surest first.
_PLACE_HEADINGS = {
    "latitude": "latitude lat latitud latitudine lattitude breite breitengrad breedtegraad "
    "широта 纬度 緯度 위도",
    "longitude": "longitude lon lng long longitud longitudine longtitude lange laenge langengrad "
    "laengengrad lengtegraad долгота 经度 経度 經度 경도",
    "east": "easting eastings east x e rechtswert ostwert este xcoord xpos utme utmx",
    "north": "northing northings north y n hochwert nordwert norte ycoord ypos utmn utmy",
    "position": "latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude "
    "wkt coordinates coords geometry geom position location gps",
    "zone": "zone gridzone",
}
_NAME_HEADINGS = (
    "name uename sensorname devicename nodename stationname nom nombre nome naam bezeichnung "
    "имя название 名称 名前 이름 label title sitename ue sensor device node station ueid sensorid "
    "deviceid nodeid stationid id identifier site siteid waypoint point pointid code tag"
)
_VALUE_HEADINGS = {
    "min_bits": "min demand mindemand mindata datademand required requireddata "
    "data datasize datavolume",
    "max_bits": "max dataheld held maxdata datastored stored",
    "cycles_per_bit": "cyclesperbit cyclesbit cycles cpucyclesperbit",
    "energy_j": "energy ueenergy energybudget battery",
    "min_power_w": "minpower leastpower powermin pmin minimumpower",
    "max_power_w": "maxpower toppower powermax pmax maximumpower txpower maxtxpower power",
}
# These mean a UE's value only beside a unit that fits.
_VAGUE = "min max required held stored energy battery power data datasize datavolume"
_FILLER = (
    "gps gnss wgs wgs84 84 nad83 nad27 etrs89 epsg 4326 dd dms ddm dec decimal deg degree degrees "
    "utm coord coordinate point pos position geo in m metres meters km ft feet"
)
_ABOUT_A_COORDINATE = (
    "err error acc accuracy sd std sigma ref dir direction hem hemisphere min minutes sec seconds "
    "name id term range"
)
LENGTHS_M = {"m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1e3, "ft": 0.3048, "feet": 0.3048}

PLACE_ROLES = tuple(_PLACE_HEADINGS)
VALUE_ROLES = tuple(_VALUE_HEADINGS)
ROLES = ("name", *PLACE_ROLES, *VALUE_ROLES)
_LOOSE = 100  # the rank of a heading that only contains a known word


class Meaning(NamedTuple):
    role: str
    rank: int  # of several columns with one role, the lowest is taken
    needs_unit: bool = False


def words(heading: str) -> list[str]:
    """In lower case, without accents, split also where the case changes."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:200])
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare).lower())


def heading_unit(role: str, heading: str) -> str:
    """As written, since Mb is not MB."""
    found = re.findall(r"[^\W\d_]+", heading[:200])
    return next((word for word in reversed(found) if is_unit_of(role, word)), "")


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning | None:
    whole = words(heading)
    outside = words(re.sub(r"[(\[].*", "", heading[:200])) or whole
    core = [word for word in outside if word not in _FILLER.split()] or outside[-1:]
    for role, known in _PLACE_HEADINGS.items():
        if "".join(core) in known.split():
            # A single letter is weak evidence: N may be a count.
            return Meaning(role, int("".join(core) in ("x", "y")) + 2 * (core in (["e"], ["n"])))
    for role, known in _VALUE_HEADINGS.items():
        bare = "".join(word for word in outside if not is_unit_of(role, word) and word != "in")
        if bare in known.split() and (bare not in ("min", "max") or heading_unit(role, heading)):
            vague = bare in _VAGUE.split() and not heading_unit(role, heading)
            return Meaning(role, int(bare in _VAGUE.split()), vague)
    if "".join(outside) in _NAME_HEADINGS.split():
        return Meaning("name", _NAME_HEADINGS.split().index("".join(outside)))
    return _loose_meaning(whole)


def _loose_meaning(found: list[str]) -> Meaning | None:
    if found[-1:] in (["name"], ["id"]):
        return Meaning("name", _LOOSE + (found[-1] == "id"))
    if set(found).isdisjoint(_ABOUT_A_COORDINATE.split()):
        for role in ("latitude", "longitude", "east", "north"):
            known = set(_PLACE_HEADINGS[role].split()) - {"e", "n"}
            if not known.isdisjoint(word.rstrip("0123456789") for word in found):
                return Meaning(role, _LOOSE)
    return None
