"""The features that plug into the window, and which of them opens a dropped file."""

import importlib
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from uavmec_gui.ui.workbench import Workbench


def _load(package: str, name: str, workbench: Workbench) -> Any:
    if not (Path(__file__).parent / package / "feature.py").exists():
        return SimpleNamespace(actions=[], shutdown=list)
    return getattr(importlib.import_module(f"uavmec_gui.ui.{package}.feature"), name)(workbench)


class Features:
    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        self.importing = _load("importing", "ImportFeature", workbench)
        self.exporting = _load("exporting", "ExportFeature", workbench)
        self.basemap = _load("basemap", "BasemapFeature", workbench)
        self.studies = _load("studies", "StudiesFeature", workbench)
        self.presets = _load("presets", "PresetsFeature", workbench)

    def shutdown(self) -> None:
        for feature in self.importing, self.exporting, self.basemap, self.studies, self.presets:
            feature.shutdown()

    async def open_files(self, paths: list[Path]) -> None:
        for path in paths:
            if path.suffix.lower() == ".json":
                await self._workbench.files.open(path)
            elif path.suffix.lower() in (".mbtiles", ".tif", ".tiff"):
                await self.basemap.open_file(path)
            else:
                await self.importing.import_file(path)
