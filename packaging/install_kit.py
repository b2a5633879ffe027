"""Install UAV-MEC Planner from the wheels beside this file: `python install.py [FOLDER]`."""

import subprocess
import sys
import venv
from pathlib import Path

WHEELS = Path(__file__).resolve().parent / "wheels"


def main() -> None:
    folder = Path(sys.argv[1] if sys.argv[1:] else "uavmec-planner").resolve()
    venv.create(folder, with_pip=True, symlinks=sys.platform != "win32")
    programs = folder / ("Scripts" if sys.platform == "win32" else "bin")
    pip = [programs / "python", "-m", "pip", "--isolated", "--disable-pip-version-check"]
    install = ["install", "--no-index", "--find-links", WHEELS.as_uri(), "uavmec-planner"]
    if subprocess.run([*pip, *install], check=False).returncode:
        sys.exit("A kit fits only the system and the Python version that it was built with.")
    print(f"Installed. Start the window with {programs / 'uavmec-gui'}")


if __name__ == "__main__":
    main()
