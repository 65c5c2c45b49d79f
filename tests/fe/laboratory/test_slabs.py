"""Validation: a few tested slabs on the coarse mesh. docs/validation.md has all of them."""

import json

import pytest

import punchfe

COARSE_BAND = 0.2
SAMPLE = ["G(1.6)30/20", "G(0.7)30/35", "GFR-2", "H2", "GN-0.98", "SC-XX-M", "RC-0", "RS-F0"]


@pytest.mark.parametrize("slab_id", SAMPLE)
@pytest.mark.slow
def test_a_coarse_sample_of_laboratory_slabs(slab_id):
    specimen = punchfe.find_specimen(slab_id)
    result = punchfe.simulate(specimen, mesh="coarse", fields=False)
    assert result.trusted, result.advice
    assert result.failure_mode in ("punching", "flexure-punching")
    assert specimen.measured.V_kN / result.V_kN == pytest.approx(1, abs=COARSE_BAND)


@pytest.mark.slow
def test_heavy_studs_punch_at_the_column_face_with_the_measured_load_and_rotation():
    specimen = punchfe.find_specimen("Einpaul et al 2016/PP5")
    result = punchfe.simulate(specimen, fields=False)
    assert result.trusted and "punching" in result.failure_mode
    assert (result.failure_zone, result.cone_angle_deg) == ("column-face", None)
    assert result.V_kN == pytest.approx(1812, rel=0.07)
    assert result.rotation_mrad == pytest.approx(21.5, rel=0.25)


def test_a_slender_beam_fails_in_one_way_shear_near_its_test_load():
    specimen = punchfe.find_specimen("slender/142")
    result = punchfe.simulate(specimen, fields=False)
    assert (result.failure_mode, result.cone_angle_deg, result.trusted) == ("one-way-shear", None, True)
    assert specimen.measured.V_kN / result.V_kN == pytest.approx(1, abs=0.15)


@pytest.mark.slow
def test_two_ranks_reach_the_load_of_one(run_punchfe):
    one, two = (json.loads(run_punchfe("simulate", "G(1.6)30/20", "--json", ranks=n).stdout) for n in (1, 2))
    assert two["settings"]["ranks"] == 2
    assert two["V_kN"] == pytest.approx(one["V_kN"], rel=0.03)
    assert one["V_kN"] == pytest.approx(431, rel=0.1)
