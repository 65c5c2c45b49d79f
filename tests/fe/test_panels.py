"""Drop panels: their limits, their splitting, and what more concrete or a slower jack does to their load."""

from functools import cache

import numpy as np
import pytest

import punchfe
from punchfe.fe.slab.panel import corner_shares
from punchfe.fe.verdict import panel
from punchfe.meshes.regions import regions_of
from punchfe.specimens.details import details_of

DEEP = {
    "slab": {"length_mm": 3000, "thickness_mm": 250},
    "column": {"c1_mm": 300},
    "supports": {"span1_mm": 2800},
    "concrete": {"fc_MPa": 35},
    "bars": {"material": "steel", "depth_mm": 200, "ratio_pct": 1.2},
}
THIN = DEEP | {
    "slab": {"length_mm": 3000, "thickness_mm": 220},
    "column": {"c1_mm": 400},
    "concrete": {"fc_MPa": 32},
    "bars": {"material": "steel", "depth_mm": 180, "diameter_mm": 16, "spacing_mm": 100, "fy_MPa": 500},
}


def with_panel(slab, length_mm, depth_mm):
    return punchfe.specimen_from_dict(slab | {"drop_panel": {"length_mm": length_mm, "depth_mm": depth_mm}})


@cache
def solved(specimen, **settings):
    return punchfe.simulate(specimen, fields=False, **settings)


def test_the_corner_is_the_outer_and_lower_part_of_a_panel():
    regions = regions_of(details_of(with_panel(DEEP, 1500, 120)))  # it reaches from 150 to 750 mm
    inner, on_its_line, outer, slab = [(200, 0, -5), (0, 300, -60), (700, 0, -60), (700, 0, 5)]
    assert corner_shares(regions, np.array([inner, on_its_line, outer, slab])).tolist() == [0, 0.5, 1, 0]


@pytest.mark.slow
def test_a_wider_panel_carries_no_less():
    narrow, wide = (solved(with_panel(DEEP, length, 125)) for length in (700, 1200))
    assert narrow.trusted and wide.trusted
    assert wide.V_kN > narrow.V_kN


@pytest.mark.slow
def test_a_deeper_panel_carries_no_less_and_about_what_aci_gives():
    thin, deep = (solved(with_panel(THIN, 1200, depth)) for depth in (50, 100))
    assert thin.trusted and deep.trusted
    assert deep.V_kN > thin.V_kN
    assert deep.V_kN == pytest.approx(1381, rel=0.1)


@pytest.mark.slow
def test_a_trusted_load_does_not_depend_on_the_pace():
    specimen = with_panel(DEEP, 700, 125)
    usual, slow = solved(specimen), solved(specimen, slower=6)
    assert usual.trusted and slow.trusted
    assert slow.V_kN == pytest.approx(usual.V_kN, rel=0.03)


@pytest.mark.slow
def test_a_panel_that_splits_off_is_named_and_is_no_flexural_failure():
    result = solved(with_panel(DEEP, 1300, 125), mesh="coarse")
    assert result.bar_microstrain < 2500
    assert (result.failure_mode, result.ended, result.cone_angle_deg) == ("panel-splitting", "split", None)
    assert any("can split off" in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_peak_on_a_broken_panel_is_not_trusted(monkeypatch):
    monkeypatch.setattr(panel, "BROKEN_MM", 0.1)
    result = punchfe.simulate(with_panel(DEEP, 1300, 125), mesh="coarse", fields=False)
    assert not result.trusted and "drop_panel.ties" in result.advice[0]


@pytest.mark.slow
def test_a_panel_that_fills_the_span_gives_the_thick_slabs_load():
    thick = {"slab.thickness_mm": 245, "bars.depth_mm": 205}
    slab = punchfe.with_values(punchfe.specimen_from_dict(THIN), thick)
    filled = solved(with_panel(THIN, 2600, 25), mesh="coarse")
    assert filled.V_kN == pytest.approx(solved(slab, mesh="coarse").V_kN, rel=0.03)
