"""Files at and past the limits, and a way to import them under a memory cap."""

import io
import math
import subprocess
import sys
import zipfile

from tests.files.importing.samples import geojson, gpx, kml, table, workbook, zipped

MB = 10**6
_CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
from uavmec_gui.cli.main import main
status = main(sys.argv[1:])
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
sys.exit(status)
"""


def run_capped(*arguments):
    """The finished command, with 4 GB of memory. Its last line of output is its peak in kB."""
    command = [sys.executable, "-c", _CAPPED, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def site(count):
    return [(f"S{n}", 47 + n % 317 * 1e-5, 8 + n // 317 * 1e-5) for n in range(count)]


def ring(count):
    turns = (2 * math.pi * n / count for n in range(count))
    return [(8.01 + math.cos(turn) / 500, 47 + math.sin(turn) / 500) for turn in turns]


def _sheet(rows):
    """A workbook with this XML for its rows."""
    archive = zipfile.ZipFile(io.BytesIO(workbook(A=[("lat", "lon")])))
    members = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    members[name] = members[name].replace(b"</sheetData>", rows + b"</sheetData>")
    return zipped(members)


def _padded(count, size):
    return table("name,lat,lon,notes", "{0},{1},{2}," + "x" * (size // count - 40), site(count))


_ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))

# File name: how to make it, and what the refusal must name.
PAST_THE_LIMITS = {
    "1001-ues.csv": (lambda: table(site=site(1001)), "1,000"),
    "1001-ues.gpx": (lambda: gpx(site(1001)), "1,000"),
    "a-million-rows.csv": (lambda: "lat,lon\n" + "47.1,8.1\n" * MB, "1,000 UEs"),
    "many-rows.xlsx": (lambda: _sheet(b"<row><c><v>1</v></c></row>" * 300_000), "1,000 UEs"),
    "many-points.kml": (lambda: kml(site(200_000)), "1,000 UEs"),
    "many-points.geojson": (lambda: geojson(site(200_000)), "1,000 UEs"),
    "51-mb.csv": (lambda: _padded(10, 51 * MB), "50 MB"),
    "10001-vertices.kml": (lambda: kml([], {"Zone": ring(10_001)}), "10,000"),
    "10001-vertices.geojson": (lambda: geojson([], {"A": ring(5000), "B": ring(5001)}), "10,000"),
    "unpacks-too-large.kmz": (lambda: zipped({"doc.kml": " " * 60 * MB}), "50 MB"),
    "unpacks-too-large.xlsx": (lambda: _sheet(b" " * 60 * MB), "50 MB"),
    "deep.geojson": (lambda: '{"type":' + "[" * MB, "nested"),
    "deep.kml": (lambda: "<kml>" + "<Folder>" * MB, "nested"),
    "deep.xlsx": (lambda: _sheet(b"<a>" * 3 * MB), "limit"),
    "entities.kml": (
        lambda: f'<!DOCTYPE k [<!ENTITY e0 "x">{_ENTITIES}]><kml>&e12;</kml>',
        "entities",
    ),
    "corners-without-commas.kml": (
        lambda: kml([], {"Zone": ring(3)}).replace(
            "<coordinates>", "<coordinates>" + "1 " * 20 * MB
        ),
        "10,000",
    ),
    "wide.csv": (lambda: "lat,lon\n" + "1," * 20 * MB, "limit"),
    "only-commas.csv": (lambda: "lat,lon\n" + "," * 45 * MB, "limit"),
    "only-lines.csv": (lambda: "a\n" * 20 * MB, "limit"),
    "only-tags.gpx": (lambda: "<gpx>" + "<a/>" * 10 * MB + "</gpx>", "limit"),
    "only-lists.geojson": (lambda: '{"type":[' + "[]," * 15 * MB + "[]]}", "limit"),
}
AT_THE_LIMITS = {
    "100-ues.csv": lambda: table(site=site(100)),
    "1000-ues.csv": lambda: table(site=site(1000)),
    "1000-ues.xlsx": lambda: workbook(A=[("name", "lat", "lon"), *site(1000)]),
    "1000-ues-5-mb.csv": lambda: _padded(1000, 5 * MB),
    "1000-ues-50-mb.csv": lambda: _padded(1000, 50 * MB),
    "1000-ues-10000-vertices.kml": lambda: kml(site(1000), {"Zone": ring(10_000)}),
    "1000-ues-10000-vertices.geojson": lambda: geojson(site(1000), {"Zone": ring(10_000)}),
}


def written(folder, name, make):
    content = make()
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name
