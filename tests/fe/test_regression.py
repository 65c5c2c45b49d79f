"""Regression: one coarse slab of each kind, pinned to the load that the release 47d007b gave.

These are earlier runs, and no evidence that a load is right. A change to the model pins them anew.
"""

from functools import cache
from pathlib import Path

import pytest

import punchfe

EXAMPLES = Path(__file__).parents[2] / "examples"
NOISE = 0.03  # another processor rounds otherwise, and cracking amplifies that
VARIED = {
    "fixed": ("frp_square", {"supports.rotation": "fixed"}),
    "continuous": (
        "frp_square",
        {"supports.rotation": "continuous", "slab.length_mm": 4550, "bars.ratio_pct": 1.56},
    ),
    "bonded under load": ("strengthened", {"strengthening.bonded_at_kN": 150}),
}
PINNED_KN = {
    "banded": 419.2,
    "beam": 195.4,
    "corner": 165.9,
    "deck": 623.6,
    "drop_panel": 650.6,
    "edge": 223.6,
    "frp_square": 439.5,
    "moment": 355.3,
    "octagon_bearings": 497.9,
    "opening": 364.8,
    "steel_round": 347.6,
    "stirrups": 599.3,
    "strengthened": 472.1,
    "studs": 1522.2,
    "two_mats": 435.4,
    "fixed": 614.4,
    "continuous": 425.2,
    "bonded under load": 469.1,
}


@cache
def solved(name, without=None):
    example, changes = VARIED.get(name, (name, {}))
    specimen = punchfe.find_specimen(EXAMPLES / f"{example}.toml")
    changed = punchfe.with_values(specimen, changes | ({without: None} if without else {}))
    return punchfe.simulate(changed, mesh="coarse", fields=False)


def test_every_example_is_pinned():
    assert {path.stem for path in EXAMPLES.glob("*.toml")} == PINNED_KN.keys() - VARIED.keys()


@pytest.mark.parametrize("name", PINNED_KN)
@pytest.mark.slow
def test_a_slab_gives_the_load_that_it_gave(name):
    result = solved(name)
    assert result.trusted, result.advice
    assert result.failure_mode in ("punching", "flexure-punching", "one-way-shear")
    assert result.V_kN == pytest.approx(PINNED_KN[name], rel=NOISE)


@pytest.mark.parametrize(
    ("name", "key", "gain"),
    [
        ("studs", "shear_reinforcement", 1.59),
        ("stirrups", "shear_reinforcement", 1.25),
        ("opening", "openings", 0.72),
        ("drop_panel", "drop_panel", 1.34),
        ("banded", "bars.band", 1.27),
        ("strengthened", "strengthening", 1.35),
        ("moment", "column.eccentricity_mm", 0.74),
    ],
)
def test_an_example_shows_its_feature(name, key, gain):
    assert solved(name).V_kN / solved(name, key).V_kN == pytest.approx(gain, rel=2 * NOISE)


def test_a_drop_panel_warns_that_its_load_depends_on_the_pace():
    assert any("depends on the pace" in warning for warning in solved("drop_panel").warnings)
    assert not any("pace" in warning for warning in solved("drop_panel", "drop_panel").warnings)
