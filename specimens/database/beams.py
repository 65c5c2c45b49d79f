"""Beams that failed in shear, as strips under one central plate."""

import math
from functools import cache
from typing import Any

from ..tables.entry import Entry
from ..unchecked import BLANK, unchecked
from .printed import Printed, filled, printed_table
from .records import compilation_of, source_of

PLATE_PER_DEPTH, LONGEST_PLATE_MM = 0.4, 300.0
STRONG_BARS_MPA = 550.0  # the beams failed in shear, so a guess should not let them yield first
STIRRUPS_PER_DEPTH = 3
TWO_LEGS_FROM_MM = 120.0  # of width


@cache
def beams() -> dict[str, Entry]:
    """Every beam by its id. They are built only on demand, and so are no part of `database()`."""
    return {row["id"]: _beam(row) for row in printed_table("beams")}


def _beam(row: Printed) -> Entry:
    size = filled(row, *row)
    width, d, a = size["width_mm"], size["d_mm"], size["a_mm"]
    plate = round(min(PLATE_PER_DEPTH * d, LONGEST_PLATE_MM), 1)
    by_rule = {
        "slab.thickness_mm": ("h_mm", round(d + min(max(0.12 * d, 25.0), 100.0), 1)),
        "column.c1_mm": ("plate_mm", plate),
        "supports.width_mm": ("bearing_mm", plate),
        "bars.fy_MPa": ("fy_MPa", STRONG_BARS_MPA),
    }
    keys: dict[str, Any] = {key: size.get(column, guess) for key, (column, guess) in by_rule.items()}
    assumed = [key for key, (column, _) in by_rule.items() if column not in size]
    guessed = {"slab.length_mm": round(2 * (a + keys["slab.thickness_mm"]), 1), "bars.ends": "anchored"}
    keys |= filled(row, "id", "series") | {
        "source": source_of(compilation_of(row)),
        "slab.width_mm": width,
        "column.kind": "plate",
        "column.c2_mm": width,
        "supports.kind": "one-way",
        "supports.span1_mm": 2 * a,
        "concrete.fc_MPa": size["fc_MPa"],
        "bars.material": "steel",
        "bars.depth_mm": d,
        "bars.ratio_pct": size["rho_pct"],
        "measured.V_kN": size["V_test_kN"],
        "measured.failure_mode": "one-way-shear",
    }
    if "stirrup_rho_pct" in size:
        given = {"kind": "stirrups", "layout": "grid", "fy_MPa": size["stirrup_fy_MPa"]}
        keys |= {f"shear_reinforcement.{key}": value for key, value in given.items()}
        laid_out = _stirrups(width, d, a - keys["column.c1_mm"] / 2, size["stirrup_rho_pct"] / 100)
        guessed |= {f"shear_reinforcement.{key}": value for key, value in laid_out.items()}
    return Entry(unchecked(BLANK, keys | guessed | {"assumed": (*assumed, *guessed)}))


def _stirrups(width_mm: float, d_mm: float, shear_span_mm: float, ratio: float) -> dict[str, float]:
    """Only their ratio is known. Each row serves an equal length between the plate and the support."""
    rows, legs = round(STIRRUPS_PER_DEPTH * shear_span_mm / d_mm), 1 + (width_mm >= TWO_LEGS_FROM_MM)
    spacing = round(shear_span_mm / rows, 1)
    diameter = round(math.sqrt(4 * ratio * width_mm * spacing / (math.pi * legs)), 2)
    return {
        "rails": legs,
        "perimeters": rows,
        "first_mm": spacing / 2,
        "spacing_mm": spacing,
        "diameter_mm": diameter,
    }
