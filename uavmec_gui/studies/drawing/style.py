"""What every figure shares: its style, its fonts and how it is saved."""

import io
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from uavmec_gui.files.disk import write_atomically
from uavmec_gui.studies.drawing.fonts import families_for
from uavmec_gui.studies.looks import LOOKS

INK, MUTED, RULE, BAD = "#1C2530", "#5B6776", "#CFD6DF", "#C02B2B"
PAGE_WIDTH_IN = 7.16  # both columns of an IEEE page

_STYLE = {
    "text.parse_math": False,  # a name such as $x$ stays text
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.color": "#E4E8EE",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
}
_DRAWING = threading.Lock()  # matplotlib's settings are global, and the window draws in threads


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """Make and save figures inside this. `texts` are the users' own, which may need more fonts."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]):
        matplotlib.rcParams["font.family"] = families_for(texts)
        yield


@contextmanager
def saved_figure(
    stem: Path, width_in: float, height_in: float, texts: Iterable[str] = ()
) -> Iterator[Figure]:
    """A figure that is written as PNG and PDF once it has been drawn."""
    with house_style(texts):
        figure = Figure((width_in, height_in), layout="constrained")
        yield figure
        for kind, canvas in ("png", FigureCanvasAgg), ("pdf", FigureCanvasPdf):
            data = io.BytesIO()
            canvas(figure).print_figure(data, format=kind, dpi=300)
            write_atomically(stem.with_name(f"{stem.name}.{kind}"), data.getvalue())


def line_of(method: str) -> dict[str, Any]:
    look = LOOKS[method]
    return {"color": look.colour, "linestyle": (0, look.dashes) if look.dashes else "-"}


def make_logarithmic(axes: Axes, side: str) -> None:
    """The usual tick labels are mathematics, which is switched off here."""
    axes.set(**{f"{side}scale": "log"})
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One legend under all the panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
