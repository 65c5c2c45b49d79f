"""The stages on features that tests say little about: drop panels, and the assumed inputs of openings."""

from collections.abc import Callable
from typing import Any

import numpy as np
from blocks import markdown, number, percent, verdict

from punchfe import Specimen, find_specimen, predict
from punchfe.specimens.database import record, specimen_set
from punchfe.specimens.tables.entry import Entry
from punchfe.studies.batch.runner import Case
from punchfe.tools.renewal.campaign import ROOT, VALIDATION, Campaign, Stage
from punchfe.tools.renewal.numerics import batches, changed, plain_case

CODES = ("mc2010", "ec2-2004")
TIES = {"drop_panel.ties.diameter_mm": 8, "drop_panel.ties.spacing_mm": 120}
# Lengths and depths of panels, in place of the studs of examples/studs.toml: first wider, and then deeper.
PANELS = [(length, 100) for length in (500, 700, 900, 1200, 1500, 1800, 2100, 2400)]
PANELS += [(1200, depth) for depth in (30, 60, 100, 150, 200)]
READINGS: dict[str, Callable[[Specimen], dict[str, Any]]] = {
    "As in the database": lambda slab: {},
    "Bars of 800 MPa": lambda slab: {"bars.fy_MPa": 800},
    "A thickness of 1.4 d": lambda slab: {"slab.thickness_mm": 1.4 * slab.bars.depth_mm},
    "Corners held down": lambda slab: {"supports.corners": "held"},
}


def panel_cases() -> list[Case]:
    case = Case("sweep", find_specimen(ROOT / "examples" / "studs.toml"))
    panels = [{"drop_panel.length_mm": length, "drop_panel.depth_mm": depth} for length, depth in PANELS]
    return [
        changed(case, {"shear_reinforcement": None} | keys | own) for keys in panels for own in ({}, TIES)
    ]


def renew_panels(campaign: Campaign) -> None:
    cases = panel_cases()
    rows = campaign.run(cases)
    lines = [
        {"Panel, mm": f"{length} x {depth}", "Failure": verdict(plain), "With ties": verdict(tied)}
        | {"FE, kN": number(plain["V_kN"]), "With ties, kN": number(tied["V_kN"])}
        | {f"`{code}`, kN": number(predict(case.specimen, code).V_kN) for code in CODES}
        for (length, depth), case, plain, tied in zip(PANELS, cases[::2], rows[::2], rows[1::2], strict=True)
    ]
    campaign.write(VALIDATION, lambda: {"panel-trial": markdown(lines, words=3)})


def reading_cases(case_of: Callable[[Entry], Case]) -> dict[str, list[Case]]:
    base = [case_of(entry) for entry in specimen_set("openings").entries]
    return {name: [changed(case, keys(case.specimen)) for case in base] for name, keys in READINGS.items()}


def renew_readings(campaign: Campaign) -> None:
    holed = [entry for entry in specimen_set("openings").entries if record(entry).twin]
    series, lines = np.array([entry.series for entry in holed]), []
    for name, rows in batches(campaign, reading_cases(campaign.blind_case)).items():
        ratios = {row["id"]: (row["V_test_kN"] or np.nan) / (row["V_kN"] or np.nan) for row in rows}
        shares = np.array([ratios[entry.id] / ratios[record(entry).twin] for entry in holed])
        within = shares / [shares[series == own].mean() for own in series]
        lines.append(
            {
                "Reading": name,
                "Trusted": f"{sum(row['trusted'] for row in rows)} of {len(rows)}",
                "Mean": number(shares.mean(), 2),
                "CoV, %": percent(shares.std(ddof=1) / shares.mean()),
                "Within the series, %": percent(within.std(ddof=len(set(series)))),
            }
        )
    campaign.write(VALIDATION, lambda: {"opening-readings": markdown(lines, words=1)})


STAGES = (
    Stage("panels", "one slab with wider and deeper drop panels", panel_cases, renew_panels),
    Stage(
        "opening-readings",
        "other values of their assumed inputs",
        lambda: [case for own in list(reading_cases(plain_case).values())[1:] for case in own],
        renew_readings,
    ),
)
