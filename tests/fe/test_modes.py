"""Failures other than a plain cone: one-way shear, and outside the studs."""

from pathlib import Path

import pytest

import punchfe

EXAMPLES = Path(__file__).parents[2] / "examples"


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
