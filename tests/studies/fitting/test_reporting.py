"""What travels with a fit: the cases' warnings, the kinds of slab it covers, and its design factor."""

import json
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from punchfe.files.errors import InputError
from punchfe.formulas import predict
from punchfe.formulas.expression import variables_of
from punchfe.report.pages.fit import stored_fit, write_fit_page
from punchfe.specimens.connection import connection_of
from punchfe.specimens.specimen_file import specimen_from_dict, with_values
from punchfe.studies.fitting import fit_study
from punchfe.studies.results import run_study
from punchfe.studies.study_file import study_from_dict

DATA = Path(__file__).parents[2] / "data"
StandIn = runpy.run_path(str(DATA / "stand_in.py"))["StandIn"]
BASE = {
    "slab": {"length_mm": 2400, "thickness_mm": 200},
    "column": {"c1_mm": 240},
    "supports": {"span1_mm": 2200},
    "concrete": {"fc_MPa": 35},
    "bars": {"material": "steel", "depth_mm": 160, "ratio_pct": 1.5},
}
SLAB = specimen_from_dict(BASE)
STUDS = {"rails": 8, "perimeters": 4, "diameter_mm": 10, "spacing_mm": 100, "first_mm": 60, "fy_MPa": 500}
STRENGTHS = {"concrete.fc_MPa": [25, 30, 35, 40, 50]}


class Warner(StandIn):
    """It warns of every slab's strength, and shear reinforcement raises its load by a known law."""

    def solve(self, case, fields):
        result, values = super().solve(case, fields), variables_of(connection_of(case.specimen))
        warning = f"strength is {values['fc_MPa']:g}; the model is validated for <60>"
        return replace(result, V_kN=result.V_kN * (1 + values["rho_w_fy_MPa"]) ** 0.3, warnings=(warning,))


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("PUNCHFE_LIBRARY", str(tmp_path / "library"))


def results_of(folder, **tables):
    return run_study(study_from_dict({"base": BASE, **tables}), folder, solver=Warner())


def with_studs(**changes):
    return specimen_from_dict(BASE | {"shear_reinforcement": STUDS | changes})


def test_the_cases_warnings_reach_the_terminal_the_page_and_the_predictions(tmp_path, run_punchfe):
    fit = fit_study(results_of(tmp_path / "s", list=STRENGTHS))
    expected = "all 5 cases: strength is 25 to 50; the model is validated for <60>"
    fitted = run_punchfe("fit", "s", "--save", "small", "--figures", "svg")
    assert expected in " ".join(fitted.stdout.split()), fitted.stderr
    assert "design factor" in fitted.stdout
    assert "validated for &lt;60&gt;" in (tmp_path / "s" / "fit.html").read_text()
    assert (tmp_path / "s" / "figures" / "fit-joint-tests.svg").exists()
    document = json.loads(json.dumps(fit.summary()))
    assert document["warnings"] == document["equations"][0]["warnings"] == [expected]
    assert predict(SLAB, "small").warnings == (f"in the study that it was fitted to, {expected}",)


def test_the_features_as_variables():
    features = {"drop_panel.length_mm": 880, "drop_panel.depth_mm": 40, "bars.band.width_mm": 600}
    features |= {"bars.band.ratio_pct": 3.0, "openings": [{"length_mm": 200, "centre_mm": [0, -500]}]}
    values = variables_of(connection_of(with_values(SLAB, features)))
    expected = {
        "opening_share": 100 / 1600,
        "drop_depth_over_d": 0.25,
        "drop_reach_over_d": 2,
        "band_gain": 0.5,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected)
    values = variables_of(connection_of(with_studs()))
    assert (
        values["rho_w_fy_MPa"] == 500 * values["rho_w"] == pytest.approx(500 * 8 * 25 * np.pi / (1600 * 100))
    )
    assert (values["shear_zone_over_d"], values["opening_share"]) == (360 / 160, 0)


def test_an_equation_answers_for_the_kinds_of_slab_that_it_saw(tmp_path):
    legs = {f"shear_reinforcement.{key}": value for key, value in STUDS.items() if key != "diameter_mm"}
    amounts = {"name": "studs", "set": legs, "list": {"shear_reinforcement.diameter_mm": [6, 8, 10, 12, 14]}}
    mixed = results_of(tmp_path, series=[amounts, {"name": "plain", "list": STRENGTHS}])
    fit = fit_study(mixed, "v_MPa = k1 * fc_MPa^k2")
    fit.save("both", "joint")
    fit.save("blind", "user")
    assert predict(with_studs(), "both").V_kN == pytest.approx(mixed.rows[2]["V_kN"], rel=1e-4)
    assert predict(SLAB, "both").V_kN == pytest.approx(predict(SLAB, "blind").V_kN, rel=1e-4)
    assert "does not cover radial steel stirrups" in predict(with_studs(kind="stirrups"), "both").reason
    holed = with_values(SLAB, {"openings": [{"length_mm": 200, "centre_mm": [0, 500]}]})
    assert "does not cover openings" in predict(holed, "both").reason
    assert "does not cover shear reinforcement" in predict(with_studs(), "blind").reason
    assert "5 result(s) with shear reinforcement are left out" in fit.equation("user").notes[0]
    assert "does not hold for radial steel studs" in fit.equation("joint").against_tests.factor.notes[-1]

    only = fit_study(results_of(tmp_path, series=[amounts]))
    only.save("studded")
    assert "does not cover plain slabs" in predict(SLAB, "studded").reason
    assert only.equation().against_tests.factor is None
    assert "answers for 2 laboratory tests" in only.summary()["equations"][0]["no_design_factor"]


def test_the_design_factor_comes_from_tests_and_not_from_the_simulations(tmp_path):
    """Simulations that are all twice as strong must halve the factor, and leave the design load alone."""
    results = results_of(tmp_path, list=STRENGTHS)
    doubled = replace(results, rows=[row | {"V_kN": 2 * row["V_kN"]} for row in results.rows])
    one, two = (fit_study(given).equation().against_tests.factor for given in (results, doubled))
    assert one.n == two.n > 100
    assert (two.design_factor, two.cov_model) == pytest.approx((one.design_factor / 2, one.cov_model))


def test_a_fit_in_a_notebook(tmp_path):
    fit = fit_study(results_of(tmp_path, list=STRENGTHS))
    assert len(repr(fit)) < 100 and len(repr(fit.equation())) < 200 and len(fit._repr_html_()) < 2000
    assert "validated for &lt;60&gt;" in fit._repr_html_()
    assert [row["fc_MPa"] for row in fit.table()] == STRENGTHS["concrete.fc_MPa"]
    assert [row["ratio"] for row in fit.table()] == pytest.approx([1] * 5)
    assert list(fit.figures()) == ["fit-joint", "fit-joint-tests"]


def test_a_page_remembers_the_users_form(tmp_path):
    folder, form = shutil.copytree(DATA / "release-1" / "study", tmp_path / "s"), "v_MPa = k1 * fc_MPa^k2"
    (folder / "fit.html").unlink(missing_ok=True)
    assert stored_fit(folder) is None
    (folder / "fit.html").write_text(f"<h2>user: Your own form</h2>\n<pre>{form}\nv_MPa = 1</pre>")
    assert stored_fit(folder).form == form
    write_fit_page(fit_study(folder, "v_MPa = k1 * K", {"k1": 0.05}))
    again = stored_fit(folder)
    assert (again.form, again.start) == ("v_MPa = k1 * K", {"k1": 0.05})
    (folder / "fit.html").write_text('<div hidden id="asked">[1</div>')
    with pytest.raises(InputError, match="punchfe fit"):
        stored_fit(folder)
