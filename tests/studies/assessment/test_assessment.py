"""`assess` against closed forms. The stand-in is a power law, so lognormal inputs give a lognormal load."""

import json
import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from punchfe.cli.app import app
from punchfe.fe.evidence import with_evidence
from punchfe.files.errors import InputError
from punchfe.materials.parameters import default_parameters
from punchfe.report.pages.assessment import draw_again
from punchfe.specimens.details import details_of
from punchfe.specimens.specimen_file import read_specimen, with_values
from punchfe.studies.assessment import assess
from punchfe.studies.assessment.reliability import ModelError, Surface, fit_surface, normal_points
from punchfe.studies.assessment.result import load_assessment
from punchfe.studies.assessment.scatter import scatter_of

EXAMPLES = Path(__file__).parents[3] / "examples"
STAND_IN = runpy.run_path(str(Path(__file__).parents[2] / "data" / "stand_in.py"))
StandIn, load_kN = STAND_IN["StandIn"], STAND_IN["load_kN"]
SLAB = read_specimen(EXAMPLES / "frp_square.toml")
ERROR = {"model_mean": 1.05, "model_cov": 0.12}
DOUBTED = {"trusted": False, "advice": ("Load it more slowly.",)}


def sd(cov):
    return math.sqrt(math.log(1 + cov**2))


def test_a_lognormal_load_gives_its_closed_form():
    found = assess(SLAB, depth_sd_mm=0, solver=StandIn(), **ERROR)
    parts = {"concrete": (0.4 * sd(0.15)) ** 2, "bars": (0.3 * sd(0.05)) ** 2, "model": sd(0.12) ** 2}
    total = math.sqrt(sum(parts.values()))
    median = load_kN(SLAB) * 1.05 / (1.0225**0.2 * 1.0025**0.15 * 1.0144**0.5)
    assert found.V_median_kN == pytest.approx(median, rel=2e-4)
    assert found.V_fractile_5_kN == pytest.approx(median * math.exp(-1.6449 * total), rel=2e-4)
    assert found.V_design_kN == pytest.approx(median * math.exp(-0.8 * 3.8 * total), rel=2e-4)
    shares = {name: part / total**2 for name, part in parts.items()} | {"depth": 0, "unexplained": 0}
    assert found.shares == pytest.approx(shares, abs=1e-4)

    cov = 0.4 * (1.6449 * sd(0.15) + sd(0.15) ** 2 / 2) / 1.65
    assert found.ecov["cov"] == pytest.approx(cov, rel=1e-3)
    assert found.ecov["V_design_kN"] == pytest.approx(load_kN(SLAB) / math.exp(3.04 * cov) / 1.06, rel=1e-3)
    other = assess(SLAB, depth_sd_mm=0, solver=StandIn(), beta=4.7, alpha=0.7, samples=16, **ERROR)
    assert other.V_design_kN == pytest.approx(median * math.exp(-0.7 * 4.7 * total), rel=2e-4)


class WithEvidence(StandIn):
    def solve(self, case, fields):
        settings = {
            "layers": 99,
            "plan_cells": 99,
            "slower": 1,
            "parameter_values": default_parameters().values(),
        }
        return with_evidence(replace(super().solve(case, fields), settings=settings))


def test_a_far_pinhole_keeps_the_plain_slabs_design_value():
    plain = read_specimen(EXAMPLES / "steel_round.toml")
    holed = with_values(plain, {"openings": [{"length_mm": 10, "centre_mm": [600, 0]}]})
    whole, with_hole = (assess(slab, solver=WithEvidence()) for slab in (plain, holed))
    assert with_hole.V_design_kN == pytest.approx(whole.V_design_kN, rel=0.05)
    assert with_hole.V_median_kN == pytest.approx(whole.V_median_kN, rel=0.01)


def test_the_depth_alone_gives_the_load_at_its_own_fractile():
    still = {"concrete_cov": 0, "bars_cov": 0, "modulus_cov": 0, "model_mean": 1, "model_cov": 0}
    found = assess(SLAB, depth_sd_mm=6, solver=StandIn(), **still)
    shallow = with_values(SLAB, {"bars.depth_mm": SLAB.bars.depth_mm - 3.04 * 6})
    assert details_of(shallow).layers[0].spacing_mm == details_of(SLAB).layers[0].spacing_mm
    assert found.V_design_kN == pytest.approx(load_kN(shallow), rel=2e-3)
    assert found.ecov["V_design_kN"] is None  # its two runs are one


def test_few_series_widen_the_error_by_students_t():
    point = Surface(math.log(100), (), (), (), 0.0)
    assert point.fractile_kN(0.05, ModelError(0.0, 0.1, 4)) == pytest.approx(
        100 * math.exp(-0.2132), rel=1e-4
    )


def test_the_tests_error_is_that_of_the_mean_run():
    expected = {"slabs": "slabs", "n": 9, "series": 2, "mean": 1.0, "cov": 0.1}
    expected |= {"log_mean": -0.1, "log_sd": 0.2, "dof": 30}
    found = assess(SLAB, samples=16, solver=StandIn(verdicts={"mean": {"expected": expected}}))
    assert found.V_median_kN == pytest.approx(load_kN(SLAB) * math.exp(-0.1), rel=0.01)
    assert found.V_design_kN < found.V_median_kN * math.exp(-3.3 * 0.2)  # t(30) has 3.32 for the normal 3.04
    assert "only 9 test(s) from 2 series" in found.warnings[0]
    assert "prefer the design value" in found.warnings[-1]


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_kink_and_noise_move_the_fractile_little_with_the_seed(seed):
    def log_load(z):  # the lesser of two mechanisms
        return np.minimum(0.06 * z[:, 0] + 0.05 * z[:, 3], 0.03 + 0.05 * z[:, 1] + 0.05 * z[:, 3])

    random = np.random.default_rng(seed)
    z, many = normal_points(32, 4, seed), random.normal(size=(100_000, 6))
    surface = fit_surface(z, np.exp(log_load(z) + random.normal(0, 0.01, 32)), [6.0] * 4)
    exact = np.exp(np.quantile(log_load(many) + 0.01 * many[:, 4] + 0.12 * many[:, 5], 0.05))
    assert surface.fractile_kN(0.05, ModelError(0.0, 0.12)) == pytest.approx(exact, rel=0.02)


def test_with_no_tests_there_is_no_design_value():
    found = assess(SLAB, samples=16, solver=StandIn())
    assert found.V_design_kN is None and found.ecov["V_design_kN"] is None
    assert "model_cov" in found.V_design_reason and "model" not in found.shares
    assert found.trusted and "without the model's error" in found.lines()["5 % fractile"]


class Skewed(StandIn):
    """Two samples cannot be trusted, and their loads are off by a factor."""

    def __init__(self, factor):
        super().__init__(verdicts=dict.fromkeys(("sample-3", "sample-7"), DOUBTED))
        self.factor = factor

    def solve(self, case, fields):
        result = super().solve(case, fields)
        return result if result.trusted else replace(result, V_kN=result.V_kN * self.factor)


def test_untrusted_samples_are_counted_and_never_help():
    clean = assess(SLAB, solver=StandIn(), **ERROR)
    weak, strong = (assess(SLAB, solver=Skewed(factor), **ERROR) for factor in (0.7, 1.1))
    assert weak.untrusted == 2 and weak.advice == ["2 runs (sample-3, sample-7): Load it more slowly."]
    assert weak.V_design_kN < 0.95 * clean.V_design_kN and "are kept in" in weak.warnings[0]
    assert strong.V_design_kN <= 1.001 * clean.V_design_kN


@pytest.mark.parametrize("ids", [["mean"], [f"sample-{number}" for number in range(1, 5)]])
def test_too_much_doubt_gives_no_design_value(ids):
    found = assess(SLAB, solver=StandIn(verdicts=dict.fromkeys(ids, DOUBTED)), **ERROR)
    assert not found.trusted and found.V_design_kN is None and "cannot be trusted" in found.V_design_reason


def test_runs_that_all_fail_give_no_number_and_still_a_page(tmp_path):
    def before(*_):
        raise ValueError("too large")

    found = assess(SLAB, tmp_path, samples=16, solver=StandIn(before=before))
    assert (found.V_median_kN, found.untrusted, found.trusted) == (None, 16, False)
    assert "all 18 runs: ValueError" in draw_again(tmp_path)[0].read_text()


@pytest.mark.parametrize(("fck", "fcm"), [(20, 20 * 1.2924), (60, 68)])
def test_characteristic_strengths_are_raised_to_means_and_return_in_the_second_run(fck, fcm):
    slab = with_values(read_specimen(EXAMPLES / "studs.toml"), {"concrete.fc_MPa": fck, "bars.fy_MPa": 500})
    scatter = scatter_of(slab, characteristic=True)
    assert scatter.mean.concrete.fc_MPa == pytest.approx(fcm, rel=1e-3)
    assert scatter.mean.bars.fy_MPa == pytest.approx(500 * 1.087, rel=1e-3)
    again = scatter.scaled(scatter.characteristic_factors())
    found = again.concrete.fc_MPa, again.bars.fy_MPa, again.shear_reinforcement.fy_MPa
    assert found == pytest.approx((fck, 500, 520))


def test_a_specified_strength_becomes_that_in_the_structure_and_the_result_says_so():
    usual, whole = (
        assess(SLAB, characteristic=True, solver=StandIn(), **ERROR, **options)
        for options in ({}, {"in_situ_factor": 1, "depth_bias_mm": 0})
    )
    for load in ("V_median_kN", "V_design_kN"):  # the stand-in follows the strength by a power of 0.4
        assert getattr(usual, load) == pytest.approx(0.85**0.4 * getattr(whole, load), rel=1e-3)
    assert usual.rows[1]["concrete_MPa"] == pytest.approx(0.85 * SLAB.concrete.fc_MPa)
    assert "Earlier releases" in usual.warnings[0] and "in_situ_factor=1" in usual.warnings[0]
    assert "depth_bias_mm=-10" in usual.warnings[1]
    assert "0.85 times" in usual.assumptions()["As built"]
    assert not [text for text in whole.warnings if "in_situ" in text or "depth_bias" in text]
    assert assess(SLAB, solver=StandIn()).specimen.concrete == SLAB.concrete  # a mean is the structure's


def test_a_bias_moves_the_same_bars_and_keeps_their_scatter():
    found = assess(SLAB, depth_bias_mm=-10, depth_sd_mm=6, solver=StandIn(), **ERROR)
    depth = found.inputs["depth"]
    assert (depth["mean"], depth["mean"] * depth["cov"]) == pytest.approx((SLAB.bars.depth_mm - 10, 6))
    assert details_of(found.specimen).layers[0].spacing_mm == details_of(SLAB).layers[0].spacing_mm
    assert "10 mm less than given" in found.assumptions()["As built"]
    assert "make it negative" in assess(SLAB, depth_bias_mm=5, solver=StandIn()).warnings[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("in_situ_factor", 85),
        ("in_situ_factor", math.nan),
        ("depth_bias_mm", -100),
        ("depth_bias_mm", math.nan),
    ],
)
def test_an_impossible_conversion_is_refused(name, value):
    with pytest.raises(InputError, match=f"^{name} = "):
        assess(SLAB, solver=StandIn(), **{name: value})


def test_a_dry_run_states_the_cost_of_either_back_end_and_writes_nothing(tmp_path):
    command = ["assess", str(EXAMPLES / "frp_square.toml"), "--dry-run", "--out", str(tmp_path / "out")]
    compiled, ufl = (
        json.loads(CliRunner().invoke(app, [*command, "--json", "--backend", name]).stdout)
        for name in ("compiled", "ufl")
    )
    assert (len(compiled["rows"]), compiled["solved"], compiled["reused"]) == (34, 0, 0)
    assert ufl["estimated_s"] > 30 * compiled["estimated_s"] > 0
    assert "34 of 34 cases to solve: about" in CliRunner().invoke(app, command).stdout
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_sample_keeps_its_bars_and_they_stay_in_the_slab(path):
    scatter = scatter_of(read_specimen(path))
    was = details_of(scatter.mean)
    for z in (-2.5, 2.5):
        now = details_of(scatter.scaled({name: scatter.factor(name, z) for name in scatter.varied}))
        assert now.h_mm == was.h_mm and (now.d_mm - was.d_mm) * z >= 0
        assert now.fc_MPa == pytest.approx(was.fc_MPa * math.exp(z * sd(0.15)) / 1.0225**0.5)
        for before, after in zip(was.layers, now.layers, strict=True):
            assert after.area_mm2 == pytest.approx(
                before.area_mm2, rel=1e-4
            )  # a default is kept to 4 decimals
            assert after.spacing_mm == pytest.approx(before.spacing_mm, rel=1e-4)
            assert after.fu_MPa == pytest.approx(before.fu_MPa * math.exp(z * sd(0.05)) / 1.0025**0.5)


def test_a_second_call_resumes_and_more_samples_keep_the_first(tmp_path):
    first = assess(SLAB, tmp_path, samples=16, solver=StandIn())
    second = assess(SLAB, tmp_path, samples=20, solver=StandIn(), **ERROR)
    assert (first.solved, second.solved, second.reused) == (18, 4, 18)
    assert json.dumps(load_assessment(tmp_path).summary()) == json.dumps(second.summary())
    assert len(second.table()) == 22 and len(repr(second)) < 120


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"concrete_cov": 15}, "concrete_cov"),
        ({"bars_cov": math.nan}, "bars_cov"),
        ({"depth_sd_mm": 50}, "depth_sd_mm"),
        ({"model_cov": 0.1}, "model_mean"),
        ({"beta": -3.8}, "beta"),
        ({"samples": 10**9}, "samples"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_refused_before_any_solve(options, field):
    with pytest.raises(InputError) as refusal:
        assess(SLAB, solver=(solver := StandIn()), **options)
    assert refusal.value.field == field and solver.solved == []


def test_the_command_prints_json_and_writes_its_page(tmp_path, monkeypatch):
    monkeypatch.setattr("punchfe.studies.assessment.Solver", StandIn)
    arguments = [str(EXAMPLES / "frp_square.toml"), "--set", "id=<b>$x", "--out", str(tmp_path), "--json"]
    done = CliRunner().invoke(app, ["assess", *arguments, "--model-mean", "1", "--model-cov", "0.1"])
    document = json.loads(done.stdout)
    assert document["V_design_kN"] < document["V_fractile_5_kN"] < document["V_median_kN"]
    assert sum(document["shares"].values()) == pytest.approx(1)
    page = (tmp_path / "assessment.html").read_text()
    assert "no code check" in page and "&lt;b&gt;$x" in page and page.count("<img") == 3
