"""Seeded random connections as buildings have them: set back, of any outline, held, notched, or in a bay."""

import math
import random

from random_specimens import Tables, add_feature, drawn

from punchfe.specimens.model import Specimen

ANYWHERE, AT_AN_EDGE = ("interior", "edge", "corner"), ("edge", "edge", "corner")
# Slab number n has entry n of this cycle: its features, and the positions that are drawn from.
KINDS = (
    (("set back",), AT_AN_EDGE),
    (("outline",), ("interior",)),
    (("held",), AT_AN_EDGE),
    (("round", "set back"), AT_AN_EDGE),
    (("bay",), ANYWHERE),
    (("two moments", "own weight"), ANYWHERE),
    (("notch",), AT_AN_EDGE),
    (("outline", "held"), AT_AN_EDGE),
    (("bay", "set back", "held"), AT_AN_EDGE),
    (("set back", "studs"), AT_AN_EDGE),
)


def _outline(pick: random.Random, c: float) -> list[list[float]]:
    """An L, a T, a U, a wall or a regular polygon, turned by quarters and centred on its box."""
    t, a, b = (round(c * pick.uniform(*own), -1) for own in ((0.5, 0.7), (1.3, 1.9), (1.3, 1.9)))
    sides = pick.choice([3, 5, 6, 8])
    corners = pick.choice(
        [
            [(0, 0), (a, 0), (a, t), (t, t), (t, b), (0, b)],
            [
                (-a / 2, 0),
                (a / 2, 0),
                (a / 2, t),
                (t / 2, t),
                (t / 2, b),
                (-t / 2, b),
                (-t / 2, t),
                (-a / 2, t),
            ],
            [(0, 0), (3 * t, 0), (3 * t, b), (2 * t, b), (2 * t, t), (t, t), (t, b), (0, b)],
            [(0, 0), (2 * a, 0), (2 * a, 1.5 * t), (2 * a - t, 1.5 * t), (2 * a - t, t), (0, t)],
            [
                (0.7 * c * math.cos(math.tau * n / sides), 0.7 * c * math.sin(math.tau * n / sides))
                for n in range(sides)
            ],
        ]
    )
    for _ in range(pick.randrange(4)):
        corners = [(-y, x) for x, y in corners]
    middle = [(min(own) + max(own)) / 2 for own in zip(*corners, strict=True)]
    return [[round(x - middle[0], 1), round(y - middle[1], 1)] for x, y in corners]


def _column(pick: random.Random, position: str, features: tuple[str, ...], d: float) -> Tables:
    c, free = round(d * pick.uniform(1.3, 2.6), -1), ANYWHERE.index(position)
    column: Tables = {"position": position}
    if "outline" in features:
        column["outline_mm"] = _outline(pick, c)
    else:
        column |= {"c1_mm": c, "shape": "circular" if "round" in features else "rectangular"}
    if "set back" in features:
        for key in ("setback_mm", "setback_y_mm")[:free]:
            column[key] = round(d * pick.choice([0.5, 2, 4]) * pick.random())
    if "held" in features:
        column |= pick.choice(
            [{"rotation": "held"}, {"rotation_kNm_per_mrad": round(c**4 / 1e8 * pick.uniform(0.3, 1.5), 1)}]
        )
        return column
    for axis, key in enumerate(("eccentricity_mm", "eccentricity_y_mm")):
        if axis < free:
            column[key] = round(c * pick.uniform(0.3, 1.3))
        elif "two moments" in features:
            column[key] = round(c * pick.uniform(0.2, 0.8)) * pick.choice([1, -1])
    return column


def _tables(pick: random.Random, position: str, features: tuple[str, ...]) -> Tables:
    d, free = pick.randrange(120, 251, 5), ANYWHERE.index(position)
    h, column = d + pick.randrange(25, 51, 5), _column(pick, position, features, d)
    bars: Tables = {"material": "steel", "depth_mm": d, "ratio_pct": round(pick.uniform(0.7, 1.9), 2)}
    if pick.random() < 0.3:
        bars |= {"material": "frp", "E_GPa": pick.choice([45, 60, 120])}
    else:
        bars["fy_MPa"] = pick.randrange(450, 601, 10)
    tables: Tables = {
        "slab": {"thickness_mm": h, "self_weight": "own weight" in features or None},
        "column": column,
        "supports": {"corners": "held"} if free == 2 and "bay" not in features else {},
        "concrete": {"fc_MPa": pick.randrange(25, 61)},
        "bars": bars,
        "second_bars": bars
        | {"depth_mm": h - d, "ratio_pct": round(0.8 * bars["ratio_pct"] * d / (h - d), 2)},
    }
    if "bay" in features:
        tables["supports"] |= {f"bay_{axis}_mm": round(h * pick.uniform(20, 28), -2) for axis in "xy"}
        return tables
    shear_span, overhang = round(d * pick.uniform(5, 7.5), -1), round(h * pick.uniform(0.6, 1.0), -1)
    for axis, (size, setback) in enumerate((("length_mm", "setback_mm"), ("width_mm", "setback_y_mm"))):
        side = column.get("c1_mm") or 2 * max(at[axis] for at in column["outline_mm"])
        sides = 1 if axis < free else 2
        tables["supports"][f"span{axis + 1}_mm"] = span = side + column.get(setback, 0) + sides * shear_span
        tables["slab"][size] = span + sides * overhang
    if "notch" in features:
        c = column["c1_mm"]
        size, gap = (
            round(c * pick.uniform(0.5, 1.2), -1),
            pick.choice([0, 1]) * round(d * pick.uniform(0.3, 2)),
        )
        centre = [round(-c / 2 + size * pick.uniform(0, 0.4)), c / 2 + gap + size / 2]
        tables["openings"] = [
            {"shape": pick.choice(["rectangular", "circular"]), "length_mm": size, "centre_mm": centre}
        ]
    if "studs" in features:
        add_feature("studs", tables, pick)
    return tables


def random_building(seed: int, number: int) -> Specimen:
    pick, (features, positions) = random.Random(f"building {seed} {number}"), KINDS[number % len(KINDS)]
    position = pick.choice(positions)
    return drawn(lambda: _tables(pick, position, features), f"building-{seed}-{number}", features)
