"""The verdict on whole slabs, and on runs made to go wrong."""

import json
from dataclasses import replace

import numpy as np
import pytest

import punchfe
from punchfe.fe.core import parts
from punchfe.fe.slab import ending
from punchfe.materials.parameters import default_parameters


def coarse(specimen, **options):
    return punchfe.simulate(specimen, mesh="coarse", fields=False, **options)


def test_neither_the_name_nor_the_measured_load_is_read(rigs):
    labelled = rigs.slab({"id": "G(1.6)30/20", "series": "Hassan et al. 2013", "measured.V_kN": 900})
    assert np.array_equal(coarse(labelled).curve.load_kN, coarse(rigs.slab()).curve.load_kN)


@pytest.mark.parametrize("check", ["kinetic_energy", "damping_energy", "reaction_balance"])
def test_loading_too_quickly_is_caught(rigs, check):
    result = coarse(rigs.slab(), slower=0.02)
    assert not result.trusted
    assert not result.checks[check].passed
    assert result.checks[check].advice in result.advice


def test_hourglass_control_that_carries_the_slab_is_caught(rigs):
    result = coarse(
        rigs.slab(), parameters=replace(default_parameters(), hourglass_yield=10.0, hourglass_stiffness=5.0)
    )
    assert not result.checks["hourglass_energy"].passed
    assert not result.trusted


def test_a_part_that_loses_energy_is_caught(rigs, monkeypatch):
    honest = parts.Points.work_since_last_record
    monkeypatch.setattr(parts.Points, "work_since_last_record", lambda part: (0.5 * honest(part)[0], 0.0))
    result = coarse(rigs.slab())
    assert [name for name, check in result.checks.items() if not check.passed] == ["energy_balance"]


def test_a_run_that_ends_before_failure_keeps_its_curve(rigs, monkeypatch):
    monkeypatch.setattr(ending, "LARGEST_ROTATION", 0.004)
    result = coarse(rigs.slab())
    assert (result.ended, result.failure_mode, result.trusted) == ("limit", "none", False)
    assert result.curve.load_kN[-1] > 100


def test_a_failure_at_a_support_exits_3_with_advice(rigs, run_punchfe, tmp_path):
    corners = {"supports": {"count": 4, "span1_mm": 2000, "width_mm": 60}, "column.c1_mm": 300}
    (tmp_path / "slab.toml").write_text(
        punchfe.to_toml(rigs.slab(corners | {"bars.diameter_mm": 20, "bars.ends": "straight"}))
    )
    run = run_punchfe("simulate", "slab.toml", "--json")
    assert (run.returncode, json.loads(run.stdout)["failure_mode"]) == (3, "support")
    assert "supports.width_mm" in run.stderr


def test_a_peak_at_first_cracking_is_not_trusted(rigs):
    result = coarse(rigs.slab({"bars": {"material": "frp", "depth_mm": 120, "ratio_pct": 0.08, "E_GPa": 40}}))
    assert not result.trusted
    assert any("first cracked" in advice for advice in result.advice)


def test_weak_frp_bars_rupture(rigs):
    bars = {"material": "frp", "depth_mm": 120, "ratio_pct": 0.8, "E_GPa": 50, "fu_MPa": 250}
    assert coarse(rigs.slab({"bars": bars})).failure_mode == "bar-rupture"


def test_a_result_states_its_scatter_and_warns_outside_the_validated_range(rigs):
    inside = punchfe.simulate(rigs.slab(), fields=False)
    assert (inside.warnings, inside.expected["slabs"]) == ((), "concentric slabs with steel bars")
    assert inside.settings["parameters"] == default_parameters().name
    outside = punchfe.simulate(rigs.slab({"concrete.fc_MPa": 150}), fields=False)
    assert [warning.split(" is ")[0] for warning in outside.warnings] == ["concrete strength (MPa)"]
    untested = coarse(rigs.slab({"supports.rotation": "fixed"}))
    assert untested.expected is None
    assert "not been compared with tests of restrained slabs" in untested.warnings[0]


def test_the_dip_after_first_cracking_is_never_taken_for_punching(rigs):
    """With so few bars the slab loses a fifth of its cracking load for a while, as a punched one does."""
    bars = {"material": "frp", "depth_mm": 120, "ratio_pct": 0.15, "E_GPa": 40, "fu_MPa": 1500}
    result = coarse(rigs.slab({"bars": bars}))
    rising = result.curve.load_kN[: result.curve.load_kN.argmax()]
    assert (rising / np.maximum.accumulate(rising)).min() < 0.85
    assert (result.failure_mode, result.trusted) == ("punching", True)
    assert result.bar_microstrain > 10_000


EDGE_RING = {
    "slab": {"shape": "circular", "length_mm": 1224, "thickness_mm": 315},
    "column": {"shape": "circular", "c1_mm": 260},
    "supports": {"span1_mm": 1224},
    "concrete": {"fc_MPa": 26},
    "bars": {"material": "steel", "depth_mm": 246, "ratio_pct": 2.5, "fy_MPa": 500},
}


def test_a_support_at_the_very_edge_lets_a_short_slab_punch():
    specimen = punchfe.specimen_from_dict(EDGE_RING)
    result = punchfe.simulate(specimen, fields=False)
    assert (result.failure_mode, result.trusted) == ("punching", True)
    assert result.V_kN == pytest.approx(punchfe.predict(specimen, "csct").V_kN, rel=0.25)


def test_a_knife_edge_does_not_lift_the_cover_beside_it():
    ring = punchfe.specimen_from_dict(EDGE_RING)
    knife = punchfe.with_values(ring, {"supports.width_mm": 10, "slab.length_mm": 1236})
    result = punchfe.simulate(knife, fields=False)
    assert (result.failure_mode, result.trusted) == ("punching", True)
    assert result.V_kN == pytest.approx(punchfe.predict(ring, "csct").V_kN, rel=0.25)


def test_a_lap_far_too_short_fails_in_bond(rigs):
    bars = {"material": "frp", "depth_mm": 120, "diameter_mm": 25, "spacing_mm": 300, "E_GPa": 140}
    lapped = rigs.slab({"bars": bars | {"lap": {"along": "x", "centre_mm": 120, "length_mm": 60}}})
    assert punchfe.simulate(lapped, fields=False).failure_mode == "bond"
