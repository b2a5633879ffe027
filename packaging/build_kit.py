"""Gather wheels that install with no index: `uv run --group bundle packaging/build_kit.py`."""

import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
KIT = HERE.parent / "dist" / "offline-kit"


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=HERE.parent, check=True)


def main() -> None:
    shutil.rmtree(KIT, ignore_errors=True)
    wheels, locked = KIT / "wheels", KIT / "requirements.txt"
    wheels.mkdir(parents=True)
    export = "--quiet", "--frozen", "--no-dev", "--no-emit-project", "--no-header"
    run("uv", "export", *export, "--output-file", locked)
    run(sys.executable, "-m", "pip", "download", "--only-binary=:all:", "-r", locked, "-d", wheels)
    run("uv", "build", "--wheel", "--out-dir", wheels)
    shutil.copy(HERE / "install_kit.py", KIT / "install.py")
    print(f"Built {KIT} for Python {sys.version_info.major}.{sys.version_info.minor}")


if __name__ == "__main__":
    main()
