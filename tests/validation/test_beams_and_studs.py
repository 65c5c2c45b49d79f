"""Beams and slabs with studs in the validation, its tables and the warnings. All the loads are invented."""

import json
import math
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from punchfe import find_specimen, validate, with_values
from punchfe.fe.evidence import LARGE_CELLS, interval_of, lessened, with_evidence
from punchfe.fe.result import Result
from punchfe.formulas.inherited import inherited
from punchfe.materials.parameters import default_parameters
from punchfe.report.pages.validation import validation_page
from punchfe.specimens.database import find_entry, record, specimen_set
from punchfe.specimens.details import details_of
from punchfe.studies.batch.runner import Solver
from punchfe.tools.renewal.one_way import eurocode_shear_kN
from punchfe.validation.expectations import Evidence
from punchfe.validation.selection import Selection

BEAMS = "strips and beams with steel bars"
BEAM, DEEP, TIED, STUDS = "slender/62", "slender/18", "Salamy et al/B-11", "Einpaul et al 2016/PP4"
IN_VIEW = Selection(where=["reserved=no"])


class Proportional(Solver):
    """Each test carries 1.25 times this load, which is reached along a straight line at 10 mrad."""

    def version(self, case):
        return "stand-in"

    def seconds(self, case):
        return 1.0

    def solve(self, case, fields):
        load = case.specimen.measured.V_kN / 1.25
        summary = {"V_kN": load, "failure_mode": "punching", "trusted": True, "rotation_mrad": 10.0}
        summary |= {"deflection_mm": 5.0, "advice": [], "warnings": [], "defaults": {}, "settings": {}}
        curve = {
            "deflection_mm": [0, 5],
            "rotation_mrad": [0, 10],
            "load_kN": [0, load],
            "bar_microstrain": [],
        }
        return SimpleNamespace(summary=lambda: summary, curve=SimpleNamespace(**curve), fields=None)


def test_the_eurocodes_shear_against_a_hand_calculation():
    def shear_kN(name, **changes):
        return eurocode_shear_kN(details_of(with_values(find_specimen(name), changes)))

    # b = 203, d = 356: 0.18 * 1.7495 * (1.739 * 29.03)^(1/3) = 1.1639 MPa, and the load is over 2 d away.
    assert shear_kN(BEAM) == pytest.approx(84.1, abs=0.1)
    # b = 240, d = 400: 0.18 * 1.7071 * (2 * 29)^(1/3) = 1.1895 MPa, over beta = 500 / 800.
    assert shear_kN("Salamy et al/B-10-1") == pytest.approx(182.7, abs=0.1)
    # Ties of 0.004 * 376 = 1.504 MPa, and struts of 15.38 MPa that allow cot = 2.5: 0.9 * 1.504 * 2.5 b d.
    assert shear_kN(TIED) == pytest.approx(324.9, rel=0.003)
    # With three times that strength, cot = 1.552 gives 605 kN, and (6.19) gives 1.5 * 4.512 b d.
    assert shear_kN(TIED, **{"shear_reinforcement.fy_MPa": 1128}) == pytest.approx(649.7, rel=0.003)
    # The struts limit it to 0.9 * 15.38 / 2 b d.
    assert shear_kN(TIED, **{"shear_reinforcement.fy_MPa": 1900}) == pytest.approx(664.5, abs=0.1)


def test_the_studs_curves_are_drawn_against_the_rotation_and_a_bound_is_no_peak():
    found = validate("studs", ["fe"], solver=Proportional(), held_out=True)
    row = found.simulated[0]
    assert row["curves"]["fe"][-1] == [10, pytest.approx(2076 / 1.25)]
    assert row["curves"]["test"][-1] == [16.7, 2074]
    assert [found.deformations()[key]["n"] for key in ("rotation", "curve")] == [4, 3]
    assert [share["id"] for share in found.shares()["rows"]] == [STUDS]
    assert {axes.get_xlabel() for axes in found.figures()["curves"].axes} == {"rotation (mrad)"}


def test_beams_get_no_table_of_punching_formulas():
    found = validate("beams", ["fe"], replace(IN_VIEW, series=["Salamy"]), solver=Proportional())
    assert (found.summary()[0]["n"], found.notes) == (13, ())
    page = validation_page(found, plots={"fe": b""})
    assert "Formulas, each" not in page and "beside the formulas" not in page


def test_the_tables_of_the_docs(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "tools")
    from punchfe.tools.renewal.shear_tables import beam_table, stud_table

    chosen = replace(IN_VIEW, series=["Einpaul", "Salamy", "slender 0"])
    found = validate(["studs", "beams"], ["fe"], chosen, solver=Proportional())
    studs, beams = stud_table(found, found.simulated[:5]), beam_table(found, found.simulated[5:])
    assert "| PP6 | punching | ≥ 1569 | 1255 | ≥ 1.25 | ≥ 32.0 | 10.0 | ≥ 3.20 |" in studs
    assert "| Short, with stirrups | in view | 4 | 1 | 4 of 4 | 1.25 | 0.0 |" in beams
    assert len(beams.splitlines()) == 2 + 3


@cache
def groups(beams, deep=1.0):
    """Test/FE is `beams` on beams, times `deep` where d is over 800 mm. Strong slabs have 0.8."""
    entries = {
        entry.id: entry
        for name in ("steel", "frp", "decks", "studs", "beams")
        for entry in specimen_set(name).entries
        if not record(entry).reserved
    }

    def ratio(entry):
        errors = (
            np.random.default_rng(zlib.crc32(key.encode())).normal(0, 0.02)
            for key in (entry.id, entry.series)
        )
        usual = 0.8 if entry.connection.fc_MPa > 45 else 1.0
        if entry.measured.failure_mode == "one-way-shear":
            usual = beams * (deep if entry.connection.d_mm > 800 else 1.0)
        return usual * math.exp(sum(errors))

    blank = {"method": "fe", "kind": "", "trusted": True}
    rows = [
        blank | {"id": e.id, "ratio": ratio(e), "lower_bound": e.measured.lower_bound}
        for e in entries.values()
    ]
    return json.loads(json.dumps(Evidence(entries, rows).document()["groups"]))


@pytest.fixture
def judged(monkeypatch):
    def judge(validated, name, mode="one-way-shear", **changes):
        monkeypatch.setattr("punchfe.fe.evidence.validated_groups", lambda: validated)
        settings = {"layers": 99, "plan_cells": 99, "slower": 1.0}
        settings["parameter_values"] = default_parameters().values()
        specimen = with_values(find_specimen(name), changes)
        return with_evidence(
            Result(specimen, 100.0, 0, 0, None, mode, True, {}, (), (), {}, settings, 0, 0, None, None)
        )

    return judge


def test_beams_have_their_own_ranges_and_biases(judged):
    for name, kind in ((BEAM, BEAMS), (TIED, f"{BEAMS} and shear reinforcement")):
        found = judged(groups(1.0), name, **{"concrete.fc_MPa": 80})
        assert (found.expected["slabs"], found.warnings) == (kind, ())
        assert found.expected["held"] > 0.7 * found.expected["n"]
    warning = judged(groups(1.0, 0.7), DEEP).warnings[0]
    assert "where effective depth (mm) is above" in warning and "tests of beams" in warning
    assert inherited(f"a: {warning}").on(find_entry("Birkle 2004/1").connection, {}) == ""
    assert inherited(f"a: {warning}").features == ("strip",)
    (warning,) = judged(groups(1.0), BEAM, **{"concrete.fc_MPa": 150}).warnings
    assert warning.startswith("concrete strength") and warning.endswith(BEAMS)


def test_the_beams_mean_is_told_once_to_whatever_fails_in_one_way_shear(judged):
    (warning,) = judged(groups(0.8), DEEP).warnings
    assert "too high: it fails in one-way shear" in warning and "80%" in warning
    punched, sheared = (judged(groups(0.8), "1", mode) for mode in ("punching", "one-way-shear"))
    assert set(sheared.warnings) - set(punched.warnings) == {warning, LARGE_CELLS}
    low, high = 100 * groups(0.8)[BEAMS]["ordinary"]["interval"][0], punched.V_interval_kN[1]
    assert sheared.V_interval_kN == pytest.approx((low, high)) and BEAMS in lessened(sheared.expected)
    error = (sheared.expected[key] for key in ("log_mean", "log_sd", "dof"))
    assert interval_of(*error) == pytest.approx(sheared.expected["interval"])
    assert judged(groups(1.0), "1").warnings == (*punched.warnings, LARGE_CELLS)


def test_two_slabs_with_studs_give_a_wide_range_and_vouch_for_no_other_legs(judged):
    studs = judged(groups(1.0), STUDS, "punching", **{"concrete.fc_MPa": 40})
    (warning,) = studs.warnings
    assert "only 2 tests, from 1 series" in warning and inherited(f"a: {warning}").features == ("legs",)
    (low, high), plain = studs.V_interval_kN, judged(groups(1.0), "Birkle 2004/1", "punching").V_interval_kN
    assert high / low > plain[1] / plain[0]
    legs = {"kind": "stirrups", "rails": 8, "perimeters": 3, "diameter_mm": 8}
    stirrups = judged(groups(1.0), "Birkle 2004/1", "punching", shear_reinforcement=legs)
    assert stirrups.V_interval_reason.endswith("that have steel stirrups")
    assert "codes only, not against tests" in stirrups.warnings[1]
