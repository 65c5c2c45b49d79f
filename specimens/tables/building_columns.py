"""What a row says of a column in a building: its outline, its set-back, its hold and its bay."""

import json
from typing import Any

from ...files.errors import InputError
from ..checks.column import check_outline
from ..outline import size_of, tidied
from ..parts import Point
from ..spans import free_edge_of
from .columns import Values

SETBACKS = ("setback_mm", "setback_y_mm")
_MOMENTS = ("M_kNm", "Mx_kNm", "M_over_V_m", "M_over_V_y_m")
_OF_THE_BAY = ("L1_mm", "L2_mm", "span1_mm", "span2_mm", "support_shape", "support_count")


def derive_building(row: Values) -> None:
    """Put these columns in the terms of the others, and refuse what contradicts them."""
    if "column_outline" in row:
        _alone(row, "column_outline", ("c_mm", "c2_mm", "column_shape", "column_diameter_mm"))
        row["column_outline"] = corners = _corners(row["column_outline"])
        (row["c_mm"], row["c2_mm"]), row["column_shape"] = size_of(tidied(corners)), "rectangular"
    if "bay_x_mm" in row:
        _alone(row, "bay_x_mm", _OF_THE_BAY)
        row["support_shape"] = "square"
    elif "bay_y_mm" in row:
        raise InputError("bay_x_mm", None, "is empty although bay_y_mm is given; give both")
    if "column_holding" in row and row.get("column_rotation") == "free":
        raise InputError("column_holding", row["column_holding"], "is for a held column; leave it empty")
    held = "column_holding" in row or row.get("column_rotation") == "held"
    if held and (name := next(filter(row.get, _MOMENTS), None)):
        raise InputError(name, row[name], "cannot be given for a held column, whose moments are results")


def _alone(row: Values, name: str, others: tuple[str, ...]) -> None:
    if other := next((own for own in others if own in row), None):
        raise InputError(other, row[other], f"cannot be given with {name}; empty one of the two cells")


def _corners(text: str) -> tuple[Point, ...]:
    """Only brackets tell a comma between x and y from a decimal one."""
    try:
        corners = tuple((float(x), float(y)) for x, y in json.loads(text))
    except (TypeError, ValueError, OverflowError, RecursionError):
        remedy = "must list the corners in mm, with decimal points, as [[-200, -200], [400, -200], [0, 400]]"
        raise InputError("column_outline", text, remedy) from None
    check_outline(corners, "column_outline")
    return corners


def add_building(row: Values, keys: dict[str, Any], assumed: list[str]) -> None:
    if "column_outline" in row:
        keys |= {"column.outline_mm": row["column_outline"]}
        keys |= dict.fromkeys(("column.c1_mm", "column.c2_mm", "column.shape"))
    for name, free in zip(SETBACKS, free_edge_of(row.get("position", "interior")), strict=True):
        if free and name in row:
            keys[f"column.{name}"] = row[name]
    if row.get("self_weight") == "yes":
        keys["slab.self_weight"] = True
    if row.get("position") == "corner" and "bay_x_mm" not in row and keys["supports.kind"] == "edges":
        keys["supports.corners"] = "held"  # or it would tip off them
        assumed.append("supports.corners")
    if "rho_sagging_pct" in row and "h_mm" in row:
        cover = row["h_mm"] - row["d_mm"]
        keys |= {
            f"second_bars.{name}": keys.get(f"bars.{name}")
            for name in ("material", "E_GPa", "fy_MPa", "fu_MPa")
        }
        keys |= {
            "second_bars.depth_mm": cover,
            "second_bars.ratio_pct": row["rho_sagging_pct"] * row["d_mm"] / cover,
        }
        assumed.append("second_bars.depth_mm")
