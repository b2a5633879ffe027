"""Where the resources and the manual are: inside the package once installed, else beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
RESOURCES = ROOT / "resources"
DOCS = ROOT / "docs"
