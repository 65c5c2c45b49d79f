"""Failures other than a plain cone: one-way shear, outside the studs, and a drop panel that splits off."""

from pathlib import Path

import pytest

import punchfe

EXAMPLES = Path(__file__).parents[2] / "examples"
PANEL = {
    "slab": {"length_mm": 3000, "thickness_mm": 250},
    "column": {"c1_mm": 300},
    "supports": {"span1_mm": 2800},
    "concrete": {"fc_MPa": 35},
    "bars": {"material": "steel", "depth_mm": 200, "ratio_pct": 1.2},
    "drop_panel": {"length_mm": 1300, "depth_mm": 125},
}


def coarse(specimen, changes=None):
    return punchfe.simulate(punchfe.with_values(specimen, changes or {}), mesh="coarse", fields=False)


def test_a_wide_strip_fails_in_one_way_shear_under_a_plate_that_nearly_spans_it():
    beam = punchfe.find_specimen(EXAMPLES / "beam.toml")
    wide = {"slab.width_mm": 900, "bars.ratio_pct": 1.9}
    strip, slab = (
        punchfe.simulate(punchfe.with_values(beam, wide | {"column.c2_mm": c2}), fields=False)
        for c2 in (900, 600)
    )
    assert strip.failure_mode == slab.failure_mode == "one-way-shear"
    assert slab.V_kN == pytest.approx(strip.V_kN, rel=0.15)
    assert [any("large cells" in warning for warning in own.warnings) for own in (strip, slab)] == [
        False,
        True,
    ]


@pytest.mark.slow
def test_two_perimeters_of_studs_fail_outside_and_carry_less_than_six():
    studs = punchfe.find_specimen(EXAMPLES / "studs.toml")
    two, six = (coarse(studs, {"shear_reinforcement.perimeters": count}) for count in (2, 6))
    assert (two.failure_zone, six.failure_zone, six.cone_angle_deg) == ("outside", "column-face", None)
    assert two.V_kN < 0.9 * six.V_kN


@pytest.mark.slow
def test_a_panel_that_splits_off_is_named_and_what_follows_the_split_is_not_trusted():
    slab = punchfe.specimen_from_dict(PANEL)
    at_peak, before = (coarse(slab, {"drop_panel.length_mm": length}) for length in (1500, 900))
    assert at_peak.failure_mode == before.failure_mode == "panel-splitting"
    assert (at_peak.trusted, at_peak.cone_angle_deg, before.trusted) == (True, None, False)
    assert any("drop_panel.ties" in advice for advice in before.advice)
    assert any("can split off" in warning for warning in at_peak.warnings)


@pytest.mark.slow
def test_a_slab_whose_bars_did_not_yield_is_no_flexural_failure():
    assert "flexure" not in coarse(punchfe.specimen_from_dict(PANEL)).failure_mode
