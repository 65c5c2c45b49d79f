"""A load and two moments from a floor model."""

import json
import runpy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from punchfe import InputError, find_specimen, load_result, predict, with_values
from punchfe.cli.app import app
from punchfe.specimens.connection import connection_of
from punchfe.specimens.details import details_of
from punchfe.specimens.features import kind_of_slab
from punchfe.studies.assessment import assess
from punchfe.studies.assessment.result import load_assessment

EXAMPLES = Path(__file__).parents[2] / "examples"
SLAB = find_specimen(EXAMPLES / "frp_square.toml")
EDGE = with_values(find_specimen(EXAMPLES / "edge.toml"), {"column.eccentricity_mm": None})
StandIn = runpy.run_path(str(Path(__file__).parents[1] / "data" / "stand_in.py"))["StandIn"]


def run(*words):
    done = CliRunner().invoke(app, [str(word) for word in words])
    assert done.exit_code == 0, done.output
    return done.stdout


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(100, 900), st.integers(-300, 300), st.integers(-300, 300))
def test_actions_are_the_slab_with_their_eccentricities(V_kN, x_mm, y_mm):
    x_mm, y_mm = (own * (abs(own) >= 5) for own in (x_mm, y_mm))
    actions = {"V_kN": V_kN, "My_kNm": V_kN * x_mm / 1000, "Mx_kNm": V_kN * y_mm / 1000}
    loaded = with_values(SLAB, {"actions": actions})
    twin = with_values(SLAB, {"column.eccentricity_mm": x_mm, "column.eccentricity_y_mm": y_mm})
    assert details_of(loaded) == details_of(twin)
    assert kind_of_slab(loaded) == kind_of_slab(twin)
    assert predict(loaded, "ec2-2004").V_kN == predict(twin, "ec2-2004").V_kN


def test_kips_and_feet_and_a_rounded_eccentricity_that_agrees():
    actions = {"actions.V_kip": 90, "actions.My_kipft": 30}  # a third of a foot
    assert details_of(with_values(SLAB, actions)).eccentricity_mm == (101.6, 0)
    assert (
        details_of(with_values(SLAB, actions | {"column.eccentricity_mm": 102})).eccentricity_mm[0] == 101.6
    )


def test_a_load_alone_leaves_the_eccentricity_and_a_moment_of_zero_is_no_assumption():
    eccentric = with_values(SLAB, {"column.eccentricity_mm": 80, "actions.V_kN": 300})
    assert details_of(eccentric).eccentricity_mm == (80, 0)
    notes = [
        connection_of(with_values(EDGE, {"actions": {"V_kN": 99} | own})).notes for own in ({}, {"My_kNm": 0})
    ]
    assert [any("M/V is not given" in note for note in own) for own in notes] == [True, False]


@pytest.mark.parametrize(
    ("slab", "changes", "message"),
    [
        (
            SLAB,
            {"actions.My_kNm": 30, "column.eccentricity_mm": 200},
            "column.eccentricity_mm = 200.0: contradicts",
        ),
        (SLAB, {"actions.V_kN": 0}, "actions.V_kN = 0.0: must be"),
        (SLAB, {"actions.V_kN": -300}, "actions.V_kN = -300.0: must be"),
        (SLAB, {"actions.V_kN": 150_000}, "actions.V_kN = 150000.0: .*if this is in N, write 150 kN"),
        (SLAB, {"actions.V_kN": None, "actions.Mx_kNm": 5}, "actions.V_kN: is missing"),
        (SLAB, {"actions.Mx_kNm": 30_000}, "actions.Mx_kNm = 30000.0: gives .*100000, which must be"),
        (
            SLAB,
            {"actions.My_kNm": 600},
            "actions.My_kNm = 600.0: gives .* = 2000, which puts the load outside",
        ),
        (
            SLAB,
            {
                "actions.My_kNm": 30,
                "column.kind": "plate",
                "column.stub_mm": None,
                "column.far_stub_mm": None,
            },
            "actions.My_kNm = 30.0: .*stub",
        ),
        (
            EDGE,
            {"column.rotation": "held", "column.eccentricity_mm": None, "actions.Mx_kNm": 30},
            "actions.Mx_kNm = 30.0: .*held column",
        ),
    ],
)
def test_bad_actions_are_refused_by_their_own_keys(slab, changes, message):
    with pytest.raises(InputError, match=message):
        with_values(slab, {"actions.V_kN": 300} | changes)


def test_formulas_give_a_load_factor_and_list_a_floors_worst_column_first(tmp_path):
    (table := tmp_path / "floor.csv").write_text(
        "id,c_mm,d_mm,fc_MPa,rho_pct,fy_MPa,V_Ed_kN\n"
        "A1,300,200,36,1,500,400\nB2,300,200,36,1,500,\nC3,300,200,36,1,500,880\n"
    )
    words = ("formulas", table, "--method", "aci318-19")
    factors = [row["load_factor"] for row in json.loads(run(*words, "--json"))["rows"]]
    assert factors == [pytest.approx(792 / 400), None, pytest.approx(792 / 880)]  # 0.33 x 6 x 2000 x 200
    assert [line.split()[0] for line in run(*words).splitlines()[1:4]] == ["C3", "A1", "B2"]
    run(*words, "--out", tmp_path / "out.csv")
    assert "aci318-19_load_factor" in (tmp_path / "out.csv").read_text("utf-8-sig")


def test_an_assessment_gives_the_utilisation(tmp_path):
    options = {"solver": StandIn(), "model_mean": 1.0, "model_cov": 0.1}
    found = assess(with_values(SLAB, {"actions.V_kN": 200}), tmp_path, **options)
    assert found.summary()["utilisation"] == pytest.approx(200 / found.V_design_kN)
    assert load_assessment(tmp_path).utilisation == found.utilisation
    assert found.lines()["Utilisation"].startswith(f"{found.utilisation:.2f}")
    assert assess(SLAB, **options).utilisation is None


@pytest.mark.slow
def test_a_simulation_gives_the_load_factor_and_the_moments_at_its_peak(tmp_path):
    actions = "actions={V_kN=200, My_kNm=-30}"
    printed = run(
        "simulate", EXAMPLES / "frp_square.toml", "--mesh", "coarse", "--set", actions, "--out", tmp_path
    )
    found = load_result(tmp_path).summary()
    factor = found["V_kN"] / 200
    assert [found[key] for key in ("load_factor", "Mx_kNm", "My_kNm")] == pytest.approx(
        [factor, 0, -30 * factor]
    )
    for text in (printed, (tmp_path / "report.html").read_text()):
        assert f"{factor:.2f}" in text and f"{-30 * factor:.1f}" in text
