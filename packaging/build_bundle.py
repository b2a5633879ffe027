"""Build the desktop bundle in dist/: `uv run --group bundle packaging/build_bundle.py`."""

import ast
import platform
import shutil
import sys
from pathlib import Path

import PyInstaller.__main__
from notices import write_notices

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUNDLE, WORK = ROOT / "dist" / "uavmec-planner", ROOT / "build"


def sources() -> list[Path]:
    """PyInstaller's own lists of the modules and the files that it took."""
    tables = [(WORK / "uavmec" / f"{n}-00.toc").read_text("utf-8") for n in ("PYZ", "COLLECT")]
    return [Path(entry[1]) for table in tables for entry in ast.literal_eval(table)[-1]]


def main() -> None:
    folders = ["--distpath", str(BUNDLE.parent), "--workpath", str(WORK)]
    PyInstaller.__main__.run([str(HERE / "uavmec.spec"), "--noconfirm", "--clean", *folders])
    shutil.copy(ROOT / "LICENSE", BUNDLE)
    write_notices(BUNDLE, sources())
    if sys.platform == "linux":
        shutil.copy(ROOT / "resources" / "icons" / "icon.png", BUNDLE / "uavmec-planner.png")
        shutil.copy(HERE / "uavmec-planner.desktop", BUNDLE)
        shutil.copy(HERE / "add-launcher.sh", BUNDLE)
    name = f"{BUNDLE}-{sys.platform}-{platform.machine().lower()}"
    kind = "zip" if sys.platform == "win32" else "gztar"
    print("Built", shutil.make_archive(name, kind, BUNDLE.parent, BUNDLE.name))


if __name__ == "__main__":
    main()
