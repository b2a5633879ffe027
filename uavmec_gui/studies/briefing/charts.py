"""The briefing's map, battery bar and schedule."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.audit import Audit
from uavmec_gui.model.plan import Plan
from uavmec_gui.model.project import Project
from uavmec_gui.palette import ue_colour
from uavmec_gui.studies.briefing.wording import Visit
from uavmec_gui.studies.drawing.site import draw_site
from uavmec_gui.studies.drawing.style import INK

_ARROWS = 12


def draw_map(axes: Axes, project: Project, plan: Plan) -> None:
    path = plan.path()
    legs = list(np.stack([path[:-1], path[1:]], axis=1))
    colours = [ue_colour(ue) for ue in plan.served]
    axes.add_collection(LineCollection(legs, colors=colours, linewidths=1.8, capstyle="round"))
    _draw_direction(axes, path)
    draw_site(axes, project)
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    axes.legend(
        once.values(), once, loc="lower right", bbox_to_anchor=(1, 1.01),
        ncols=len(once), fontsize=6.5, handlelength=1.6, borderpad=0, borderaxespad=0,
    )  # fmt: skip


def _draw_direction(axes: Axes, path: Floats) -> None:
    steps = np.diff(path, axis=0)
    flown = np.cumsum(lengths(steps))
    if flown[-1] > 0:
        legs = np.unique(np.searchsorted(flown, (np.arange(_ARROWS) + 0.5) / _ARROWS * flown[-1]))
        middle, heading = path[legs] + steps[legs] / 2, steps[legs] / lengths(steps[legs])[:, None]
        axes.quiver(
            *middle.T, *heading.T, color=INK, pivot="mid", angles="uv", units="inches", scale=14,
            width=0.014, headwidth=4.5, headlength=5, headaxislength=4, zorder=3,
        )  # fmt: skip


def battery_budget(report: Audit) -> list[tuple[str, float, str]]:
    """The name, joules and colour of each part. Together they are the battery."""
    parts = [
        ("Flight", report.flight_j, "#0072B2"),
        ("Computing", report.compute_j, "#E69F00"),
        ("Payload", report.payload_j, "#009E73"),
        ("Take-off, landing", report.takeoff_landing_j, "#CC79A7"),
        ("Spare", max(report.usable_j - report.used_j, 0), "#DDE2E8"),
        ("Reserve", report.reserve_j, "#5B6776"),
    ]
    return [part for part in parts if part[1] or part[0] not in ("Payload", "Take-off, landing")]


def draw_battery(axes: Axes, report: Audit) -> None:
    names, joules, colours = zip(*battery_budget(report), strict=True)
    bars = axes.barh(0, joules, 1, np.cumsum(joules) - joules, color=colours)
    axes.set(xlim=(0, report.battery_j), ylim=(-0.5, 0.5))
    axes.set_axis_off()
    axes.legend(
        bars, names, loc="upper left", bbox_to_anchor=(0, 0), ncols=len(names),
        fontsize=7, handlelength=0.8, borderaxespad=0.1,
    )  # fmt: skip


def draw_schedule(axes: Axes, project: Project, visits: Sequence[Visit]) -> None:
    scenario = project.scenario
    legs = [[(visit.from_s, visit.ue + 1), (visit.to_s, visit.ue + 1)] for visit in visits]
    colours = [ue_colour(visit.ue) for visit in visits]
    width = float(np.clip(50 / max(len(scenario.ues), 1), 1, 5))
    axes.add_collection(LineCollection(legs, colors=colours, linewidths=width))
    axes.set(xlim=(0, scenario.mission.duration_s), xlabel="Time (s)")
    axes.set(ylim=(len(scenario.ues) + 0.7, 0.3), ylabel="UE no.")
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.tick_params(labelsize=6.5)
