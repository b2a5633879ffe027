"""Where the window keeps what it remembers between sessions."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

APPLICATION_NAME = "UAV-MEC Planner"


def user_folder() -> Path:
    """Holds the settings, the autosaves and the error log. `UAVMEC_USER_DIR` moves it."""
    chosen = os.environ.get("UAVMEC_USER_DIR")
    return Path(chosen) if chosen else platformdirs.user_data_path("uavmec-planner", False)


def settings() -> QSettings:
    return QSettings(str(user_folder() / "window.ini"), QSettings.Format.IniFormat)
