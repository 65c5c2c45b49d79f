"""The slabs of Einpaul et al. as entries: three with double-headed studs, and two plain twins."""

from typing import Any

from ..tables.entry import Entry
from ..tables.rows import entry_of
from .printed import Printed, filled, printed_table
from .records import source_of
from .steel import on_eight_points

FAR_DEPTH_MM = 30.0  # under 20 mm of cover, which is about that of the main mat
STUD_COVER = 0.4  # of h - d, as for any legs


def stud_slabs() -> list[Entry]:
    return [_stud_slab(row) for row in printed_table("stud_slabs")]


def _stud_slab(row: Printed) -> Entry:
    size = filled(row, *row)
    names = ("id", "series", "L1_mm", "c_mm", "h_mm", "d_mm", "fc_MPa", "dg_mm", "fy_MPa", "bar_diameter_mm")
    values = filled(row, *names, "V_test_kN", "failure_mode") | {
        "source": source_of(row["series"]),
        "material": "steel",
        "slab_shape": "square",
        "column_shape": "square",
        "span1_mm": size["L1_mm"],  # the points replace it, so that none is assumed
        "support_shape": "circular",
        "support_count": 8,
        "lower_bound": not row["failure_mode"],
    }
    guessed = {"second_bars.depth_mm": FAR_DEPTH_MM, "second_bars.fy_MPa": size["fy_MPa"]}
    keys: dict[str, Any] = on_eight_points(size["point_x_mm"], size["point_y_mm"]) | {
        "column.kind": "plate",
        "bars.spacing_mm": size["bar_spacing_mm"],
        "second_bars.material": "steel",
        "second_bars.diameter_mm": size["far_bar_diameter_mm"],
        "second_bars.spacing_mm": size["far_bar_spacing_mm"],
        "measured.rotation_mrad": size["rotation_mrad"],
    }
    if row["rail_count"]:
        studs = {name.removeprefix("stud_"): size[name] for name in size if name.startswith("stud_")}
        studs |= {"kind": "studs", "layout": "radial", "bond": "ribbed"}
        studs |= {"rails": int(row["rail_count"]), "perimeters": int(row["perimeter_count"])}
        keys |= {f"shear_reinforcement.{key}": value for key, value in studs.items()}
        guessed["shear_reinforcement.cover_mm"] = round(STUD_COVER * (size["h_mm"] - size["d_mm"]), 1)
    # The points' lesser coordinate is scaled from a figure.
    return entry_of(values).with_keys(keys | guessed, ("supports.points_mm", *guessed))
