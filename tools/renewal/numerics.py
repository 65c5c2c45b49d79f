"""The stages that ask how the load moves with the mesh, the rate, small steps and doubtful inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from blocks import markdown, number, percent

from punchfe import Specimen, find_specimen, predict, specimen_from_dict, with_values
from punchfe.materials.arrays import Array
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.plan.grading import PRESETS
from punchfe.specimens.database import record, specimen_set
from punchfe.specimens.details import details_of
from punchfe.specimens.tables.entry import Entry
from punchfe.studies.batch.rows import CaseRow
from punchfe.studies.batch.runner import Case, Solver
from punchfe.tools.renewal.accuracy import THEORY
from punchfe.tools.renewal.campaign import VALIDATION, Campaign, Stage
from punchfe.validation.statistics import scatter

CONVERGENCE_SLABS = 50
# The settings of a case, and the specimen's keys.
CHOICES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "`--mesh coarse`": ({"mesh": "coarse"}, {}),
    "`--mesh fine`": ({"mesh": "fine"}, {}),
    "Twice the layers alone": ({}, {"mesh.layers": 2 * PRESETS["default"].layers}),
    "The plan of `fine` alone": ({"mesh": "fine"}, {"mesh.layers": PRESETS["default"].layers}),
    "`--slower 3`": ({"slower": 3.0}, {}),
}
# The settings of a case, and factors on its parameters.
DEVICES: dict[str, tuple[dict[str, Any], dict[str, float]]] = {
    "": ({}, {}),
    "A third of `hourglass_yield`": ({}, {"hourglass_yield": 1 / 3}),
    "Three times `hourglass_yield`": ({}, {"hourglass_yield": 3.0}),
    "A fifth of `hourglass_stiffness`": ({}, {"hourglass_stiffness": 0.2}),
    "`--mesh fine`": ({"mesh": "fine"}, {}),
    "`--slower 3`": ({"slower": 3.0}, {}),
}
SMOOTH_SLABS = ("G(1.6)30/20", "Birkle 2004/1")
FACTORS = 1 + 0.02 * np.arange(-4, 5)
SCALE = 4


def changed(case: Case, keys: dict[str, Any]) -> Case:
    return replace(case, specimen=with_values(case.specimen, keys)) if keys else case


def plain_case(entry: Entry) -> Case:
    return Case(entry.id, entry.specimen())


def batches(campaign: Campaign, cases: dict[Any, list[Case]]) -> dict[Any, list[CaseRow]]:
    """Solve all together, which keeps every rank busy, and part the rows again."""
    rows = iter(campaign.run([case for own in cases.values() for case in own]))
    return {name: [next(rows) for _ in own] for name, own in cases.items()}


def moved_pct(rows: Sequence[CaseRow], base: Sequence[CaseRow]) -> Array:
    """How far each load lies from that of its base case, where both have one."""
    pairs = [(new["V_kN"], old["V_kN"]) for new, old in zip(rows, base, strict=True)]
    return np.array([100 * (new / old - 1) for new, old in pairs if new and old])


def convergence_slabs() -> list[Entry]:
    """Punching failures from every programme in turn, its quickest first. No result has a say in that."""
    programmes: dict[str, list[Entry]] = {}
    entries = [
        entry for entry in specimen_set("calibration").entries if entry.measured.failure_mode != "flexure"
    ]
    for entry in sorted(entries, key=lambda entry: (Solver().seconds(plain_case(entry)), entry.id)):
        programmes.setdefault(record(entry).programme, []).append(entry)
    return [entry for turn in zip_longest(*programmes.values()) for entry in turn if entry][
        :CONVERGENCE_SLABS
    ]


def convergence_cases(base: Sequence[Case]) -> dict[str, list[Case]]:
    return {
        name: [changed(replace(case, **settings), keys) for case in base]
        for name, (settings, keys) in CHOICES.items()
    }


def renew_convergence(campaign: Campaign) -> None:
    base = [campaign.blind_case(entry) for entry in convergence_slabs()]
    rows = batches(campaign, {"": base} | convergence_cases(base))
    lines = []
    for name in CHOICES:
        moved = moved_pct(rows[name], rows[""])
        lines.append(
            {
                "Change from the default": name,
                "Slabs": str(len(moved)),
                "Trusted": str(sum(row["trusted"] for row in rows[name])),
                "Mean": f"{moved.mean():+.1f} %" if len(moved) else "–",
                "Standard deviation": f"{moved.std(ddof=1):.1f} %" if len(moved) > 1 else "–",
                "Range": f"{moved.min():+.0f} to {moved.max():+.0f} %" if len(moved) else "–",
            }
        )
    meshes = "; ".join(f"`{name}` {own.layers} and {own.plan}" for name, own in PRESETS.items())
    text = f"The cells within one effective depth, through the thickness and in plan, are: {meshes}."
    campaign.write(VALIDATION, lambda: {"convergence": f"{markdown(lines, words=1)}\n\n{text}"})


def smoothness_cases() -> dict[tuple[str, str], list[Case]]:
    cases = {}
    for name in SMOOTH_SLABS:
        slab = find_specimen(name)
        ratio, side = 100 * details_of(slab).layers[0].ratio, slab.column.c1_mm
        centre = Case(name, with_values(slab, {"bars.ratio_pct": ratio}))
        for quantity, keys in (
            ("Concrete strength", {"concrete.fc_MPa": slab.concrete.fc_MPa or 0.0}),
            ("Bar ratio", {"bars.ratio_pct": ratio}),
            ("Column size", {"column.c1_mm": side, "column.c2_mm": side}),
        ):
            steps = ({key: float(factor) * value for key, value in keys.items()} for factor in FACTORS)
            cases[name, quantity] = [changed(centre, step) for step in steps]
    return cases


def size_cases() -> dict[str, list[Case]]:
    def slab(scale: int, bars: dict[str, Any]) -> Specimen:
        return specimen_from_dict(
            {
                "slab": {"length_mm": 1900 * scale, "thickness_mm": 150 * scale},
                "column": {"c1_mm": 200 * scale},
                "supports": {"span1_mm": 1600 * scale},
                "concrete": {"fc_MPa": 35},
                "bars": bars | {"depth_mm": 120 * scale, "ratio_pct": 1.2},
            }
        )

    kinds: dict[str, dict[str, Any]] = {
        "Steel": {"material": "steel", "fy_MPa": 500},
        "FRP of 50 GPa": {"material": "frp", "E_GPa": 50},
    }
    return {name: [Case(f"{name} x{n}", slab(n, bars)) for n in (1, SCALE)] for name, bars in kinds.items()}


def renew_smoothness(campaign: Campaign) -> None:
    lines = []
    for (name, quantity), rows in batches(campaign, smoothness_cases()).items():
        loads = np.log([row["V_kN"] or np.nan for row in rows])
        line = {"Slab": name, "Varied": quantity, "Exponent of the trend": "–", "Distance from it, rms": "–"}
        if np.isfinite(loads).all():
            trend = np.polyfit(np.log(FACTORS), loads, 1)
            off = np.sqrt(np.mean((loads - np.polyval(trend, np.log(FACTORS))) ** 2))
            line |= {
                "Exponent of the trend": number(trend[0], 2),
                "Distance from it, rms": f"{percent(off)} %",
            }
        lines.append(line)

    def kept(small: float | None, large: float | None) -> str:
        return number(large / small / SCALE**2 if small and large else None, 2)

    cases = size_cases()
    sizes = [
        {"Bars": name, "FE": kept(*(row["V_kN"] for row in rows))}
        | {f"`{THEORY}`": kept(*(predict(case.specimen, THEORY).V_kN for case in cases[name]))}
        for name, rows in batches(campaign, cases).items()
    ]
    campaign.write(VALIDATION, lambda: {"smoothness": markdown(lines, 2), "size": markdown(sizes, 1)})


def hemzah_cases(case_of: Callable[[Entry], Case]) -> dict[str, list[Case]]:
    def far_layer(slab: Specimen) -> dict[str, Any]:
        if "bars.depth_mm" not in slab.assumed:  # it has one layer only
            return {}
        mat = slab.bars.model_dump(exclude_none=True) | {"ratio_pct": (slab.bars.ratio_pct or 0.0) / 2}
        depth = slab.slab.thickness_mm - slab.bars.depth_mm
        far = mat | {"depth_mm": depth, "ratio_pct": mat["ratio_pct"] * slab.bars.depth_mm / depth}
        return {"bars.ratio_pct": mat["ratio_pct"]} | {f"second_bars.{key}": far[key] for key in far}

    readings: dict[str, Callable[[Specimen], dict[str, Any]]] = {
        "As in the database": lambda slab: {},
        "The second layer near the loaded face": far_layer,
        "Bars with straight ends": lambda slab: {"bars.ends": "straight"},
        "Both": lambda slab: far_layer(slab) | {"bars.ends": "straight"},
    }
    base = [case_of(entry) for entry in specimen_set("hemzah2019").entries]
    return {name: [changed(case, keys(case.specimen)) for case in base] for name, keys in readings.items()}


def renew_hemzah(campaign: Campaign) -> None:
    cases, lines = hemzah_cases(campaign.blind_case), []
    for name, rows in batches(campaign, cases).items():
        ratios = {row["id"]: row["V_test_kN"] / row["V_kN"] for row in rows if row["V_kN"]}
        double = [case.id for case in cases[name] if "bars.depth_mm" in case.specimen.assumed]
        own = scatter(list(ratios.values()))
        lines.append(
            {
                "Reading": name,
                "Trusted": f"{sum(row['trusted'] for row in rows)} of {len(rows)}",
                "Mean": number(own["mean"], 2),
                "CoV, %": percent(own["cov"]),
                "The two slabs with two layers": ", ".join(number(ratios.get(slab), 2) for slab in double),
            }
        )
    campaign.write(VALIDATION, lambda: {"hemzah": markdown(lines, words=1)})


def kind_cases(case_of: Callable[[Entry], Case]) -> dict[tuple[str, str], list[Case]]:
    beams = [entry for entry in specimen_set("beams").entries if not record(entry).reserved]
    kinds = {
        "Plain slabs": convergence_slabs()[:20],
        "Beams": beams[:: len(beams) // 20][:20],
        "PP4 and PP5": specimen_set("studs").entries[:2],
    }

    def varied(case: Case, settings: dict[str, Any], factors: dict[str, float]) -> Case:
        own = case.parameters or default_parameters()
        values: dict[str, Any] = {name: factor * getattr(own, name) for name, factor in factors.items()}
        return replace(case, parameters=replace(own, **values), **settings)

    return {
        (kind, change): [varied(case_of(entry), *how) for entry in entries]
        for kind, entries in kinds.items()
        for change, how in DEVICES.items()
    }


def renew_devices(campaign: Campaign) -> None:
    rows = batches(campaign, kind_cases(campaign.blind_case))
    lines = {change: {"Change from the default": change} for change in DEVICES if change}
    for (kind, change), own in rows.items():
        if change:
            moved = moved_pct(own, rows[kind, ""])
            lines[change][f"{kind} ({len(moved)})"] = f"{moved.mean():+.1f} ± {moved.std(ddof=1):.1f} %"
    campaign.write(VALIDATION, lambda: {"devices": markdown(list(lines.values()), words=1)})


def _flat(*groups: dict[Any, list[Case]]) -> list[Case]:
    return list({case.specimen.model_dump_json() + repr((case.mesh, case.slower, case.parameters)): case
                 for cases in groups for own in cases.values() for case in own}.values())  # fmt: skip


QUICK = (
    Stage(
        "devices", "hourglass control, on three kinds", lambda: _flat(kind_cases(plain_case)), renew_devices
    ),
    Stage(
        "hemzah-readings",
        "other readings of that set-up",
        lambda: _flat(hemzah_cases(plain_case)),
        renew_hemzah,
    ),
    Stage(
        "smoothness",
        "small steps; size effect",
        lambda: _flat(smoothness_cases(), size_cases()),
        renew_smoothness,
    ),
)
CONVERGENCE = Stage(
    "convergence",
    "other meshes and a slower loading",
    lambda: _flat(convergence_cases([plain_case(entry) for entry in convergence_slabs()])),
    renew_convergence,
)
