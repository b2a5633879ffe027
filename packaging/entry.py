"""The bundle's two programs are one; the name that it was started by picks which."""

import sys
from pathlib import Path

if __name__ == "__main__":
    if Path(sys.executable).stem == "uavmec-gui":
        from uavmec_gui.ui.launch import main
    else:
        from uavmec_gui.cli.main import main

    sys.exit(main())
