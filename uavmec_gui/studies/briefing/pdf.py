"""The briefing, section by section. Every figure in it comes from the audit."""

import math
from datetime import datetime
from importlib import metadata

from uavmec_gui.model.arrays import lengths
from uavmec_gui.model.audit import Audit, require_valid
from uavmec_gui.model.cautions import cautions
from uavmec_gui.model.plan import Plan
from uavmec_gui.model.project import Project
from uavmec_gui.model.replay import replayed_bits
from uavmec_gui.model.scenario import Scenario
from uavmec_gui.model.units import JOULES_PER_WH, format_bits, format_distance, format_energy
from uavmec_gui.planning.interface import METHODS
from uavmec_gui.studies.briefing import charts, wording
from uavmec_gui.studies.briefing.backdrop import Backdrop
from uavmec_gui.studies.briefing.sheet import WIDTH, Column, Sheet
from uavmec_gui.studies.drawing.fonts import lacks_glyphs
from uavmec_gui.studies.drawing.site import names_in
from uavmec_gui.studies.drawing.style import MUTED, house_style

_GOOD, _WARNING = "#157A45", "#9A5B00"


def briefing_pdf(project: Project) -> bytes:
    """Raises NoPlanError unless the project's plan is valid."""
    plan, report = require_valid(project.scenario, project.plan)
    backdrop = Backdrop(project)
    with house_style([*names_in(project), plan.method, backdrop.caption, project.basemap or ""]):
        sheet = Sheet()
        _verdict(sheet, project, plan, report)
        _map(sheet, project, plan, backdrop)
        _battery(sheet, report)
        sheet.heading("Assumptions")
        for text in wording.assumptions(project.scenario):
            sheet.paragraph(text, 7.5)
        _ues(sheet, project.scenario, plan, report)
        _schedule(sheet, project, plan)
        program = f"UAV-MEC Planner {metadata.version('uavmec-planner')}"
        return sheet.pdf(project.name, f"{program} · {datetime.now():%Y-%m-%d %H:%M}")


def _verdict(sheet: Sheet, project: Project, plan: Plan, report: Audit) -> None:
    scenario, path = project.scenario, plan.path()
    sheet.paragraph(f"Briefing: {project.name}", 14, bold=True)
    total = format_bits(report.total_bits)
    sheet.paragraph(f"Valid plan: {total} offloaded, every demand met", 11, _GOOD, bold=True)
    gap = f" {plan.gap_sentence}".rstrip()
    sheet.paragraph(
        f"{format_distance(lengths(path[1:] - path[:-1]).sum(), 3)} in "
        f"{scenario.mission.duration_s:g} s, at up to {report.speed_mps.max():.1f} m/s over the "
        "ground."
    )
    sheet.paragraph(f"Method: {METHODS.get(plan.method, plan.method)}.{gap}")
    sheet.heading("Warnings")
    warnings = [caution.message for caution in cautions(scenario, plan, report)]
    if not report.reserve_j:
        warnings.append("No reserve is set: the plan may use the whole battery.")
    if lacks_glyphs(names_in(project)):
        warnings.append("No installed font has some characters of the names; they print as boxes.")
    for warning in warnings:
        sheet.paragraph(warning, colour=_WARNING)
    sheet.paragraph("The plan was checked against the assumptions below, and not flown.")


def _map(sheet: Sheet, project: Project, plan: Plan, backdrop: Backdrop) -> None:
    sheet.heading("Map and path", followed_by=130)
    sheet.paragraph("The path has the colour of the UE being served.", 7, MUTED)
    axes = sheet.axes(115, left=14, below=11)
    charts.draw_map(axes, project, plan)
    backdrop.draw(axes)
    sheet.paragraph(backdrop.caption, 6.5, MUTED)


def _battery(sheet: Sheet, report: Audit) -> None:
    sheet.heading("Battery budget", followed_by=28)
    charts.draw_battery(sheet.axes(4.5, below=6), report)
    parts = [(name, joules) for name, joules, _ in charts.battery_budget(report)]
    names, joules = zip(*parts, ("Battery", report.battery_j), strict=True)
    sheet.table(
        [Column(name, WIDTH / len(names)) for name in names],
        [
            [f"{amount / 1e3:,.1f} kJ" for amount in joules],
            [f"{amount / JOULES_PER_WH:,.1f} Wh" for amount in joules],
            [f"{amount / report.battery_j:.1%}" for amount in joules],
        ],
    )


def _ues(sheet: Sheet, scenario: Scenario, plan: Plan, report: Audit) -> None:
    sheet.heading("UEs", followed_by=45)
    sheet.paragraph(
        f"Positions are {wording.place_unit(scenario)}. "
        "Replayed is what the link carries when the plan is followed in fine time steps.",
        7, MUTED,
    )  # fmt: skip
    columns = [
        Column("No.", 7),
        Column("Name", 41, free_text=True),
        Column("Position", 35),
        Column("First served", 18),
        *(Column(heading, 17) for heading in ("Demand", "Planned", "Replayed")),
        Column("Energy used", 28),
    ]
    replayed = replayed_bits(scenario, plan)
    first_s = {visit.ue: visit.from_s for visit in reversed(list(wording.visits(scenario, plan)))}
    rows = [
        [
            str(k + 1),
            ue.name,
            wording.place(scenario, ue.position_m),
            f"{first_s[k]:.1f} s" if k in first_s else "never",
            *map(format_bits, (ue.min_bits, report.ue_bits[k], replayed[k])),
            f"{format_energy(report.ue_energy_j[k])} of {format_energy(ue.energy_j)}",
        ]
        for k, ue in enumerate(scenario.ues)
    ]
    sheet.table(columns, rows)


def _schedule(sheet: Sheet, project: Project, plan: Plan) -> None:
    visits = list(wording.visits(project.scenario, plan))
    sheet.heading("Schedule", followed_by=50)
    charts.draw_schedule(sheet.axes(28, left=14, below=11), project, visits)
    cells = [
        [
            f"{visit.from_s:.1f}–{visit.to_s:.1f}",
            f"{visit.ue + 1}: {project.scenario.ues[visit.ue].name}",
            f"{visit.top_power_w:.3g} W",
            format_bits(visit.bits),
        ]
        for visit in visits[: 2 * sheet.rows_left]
    ]
    half = math.ceil(len(cells) / 2)
    left, right = cells[:half], [*cells[half:], [""] * 4]
    columns = [Column("Time (s)", 24), Column("UE", 33, True), Column("Top power", 16)]
    rows = [one + other for one, other in zip(left, right, strict=False)]
    sheet.table([*columns, Column("Offloaded", 17)] * 2, rows)
    if len(visits) > len(cells):
        text = f"There is room to list {len(cells)} of the {len(visits):,} visits. "
        sheet.paragraph(text + "The waypoint CSV has every slot.", 7, MUTED)
