"""What the releases wrote still opens whole, and what their docs showed still imports.

Commit cfa8f69 wrote data/release-1, and 47d007b data/release-2. They are never edited or written again.
"""

import csv
import json
import runpy
import shutil
import tomllib
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import pytest

import punchfe
from punchfe.materials.parameters import read_parameters
from punchfe.studies.assessment.result import load_assessment
from punchfe.studies.results import load_study
from punchfe.validation.calibration.folds import read_folds
from punchfe.validation.stored import load_validation

SHOWN = {
    "punchfe": "InputError Specimen find_specimen specimen_from_dict with_values to_toml simulate save_result"
    " load_result write_page write_mesh methods predict validate find_study run_study fit_study assess",
    "punchfe.formulas": "predict methods",
    "punchfe.materials.concrete.cubes": "cube_test",
    "punchfe.materials.laws": "ConcreteLaw Readings Averaging first_rows",
    "punchfe.materials.simd.lanes": "pointwise sqrt minimum maximum clip where decay power some zero_like",
    "punchfe.materials.simd.tensors": "vector_at dot times in_frame transposed frame_of turn",
    "punchfe.meshes.export": "write_mesh",
    "punchfe.report.folder": "load_result save_result",
    "punchfe.report.drawing.solid": "write_slab_picture",
    "punchfe.report.pages.simulation": "write_page",
    "punchfe.report.pages.study": "write_study_page",
    "punchfe.specimens.connection": "Connection",
    "punchfe.specimens.database": "find_specimen record specimen_set",
    "punchfe.specimens.model": "Slab Column Supports Concrete BarSet Lap Mat Strengthening Measured Meshing"
    " Band Trimming Opening ShearReinforcement DropPanel Gauge Specimen",
    "punchfe.specimens.tables": "read_table",
    "punchfe.studies.builtin": "find_study",
    "punchfe.studies.fitting": "fit_study",
    "punchfe.studies.results": "run_study",
    "punchfe.validation.comparison": "validate",
}


DATA = Path(__file__).parent / "data"
SECOND = DATA / "release-2"


@pytest.fixture(params=["release-1", "release-2"])
def stored(request, tmp_path):
    return shutil.copytree(DATA / request.param, tmp_path / request.param)


def holds(now, then):
    """Whether every stored key has its stored value. Later releases may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list) and isinstance(now, list | tuple):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("module", SHOWN)
def test_every_import_of_its_docs_runs(module):
    assert all(callable(getattr(import_module(module), name)) for name in SHOWN[module].split())


def test_its_specimen_opens_whole(stored):
    specimen = punchfe.find_specimen(stored / "slab.toml")
    assert holds(specimen.model_dump(mode="json"), tomllib.loads((stored / "slab.toml").read_text()))


def test_its_result_opens_whole(stored):
    result = punchfe.load_result(stored / "result")
    document, summary = json.loads((stored / "result" / "result.json").read_text()), result.summary()
    assert {"V_kN", "deflection_mm", "failure_mode", "trusted", "warnings", "defaults", "settings"} <= {
        *summary
    }
    assert holds(summary, {key: document[key] for key in summary.keys() & document.keys() - {"checks"}})
    checks = {name: asdict(check) | {"passed": check.passed} for name, check in result.checks.items()}
    assert checks == document["checks"]
    with (stored / "result" / "curve.csv").open(encoding="utf-8-sig") as file:
        loads = [float(row["load_kN"]) for row in csv.DictReader(file)]
    assert result.curve.load_kN == pytest.approx(loads, rel=1e-4)
    assert len(result.fields.final.crack_width_mm) == document["settings"]["cells"]


def test_its_study_opens_whole_and_fits_as_it_did(stored):
    results = load_study(stored / "study")
    rows = json.loads((stored / "study" / "study.json").read_text())["rows"]
    assert all(holds(now, then) for now, then in zip(results.rows, rows, strict=True))
    cases = punchfe.find_study(stored / "study.toml").cases
    assert [case.specimen for case in cases] == [case.specimen for case in results.study.cases]
    again = tomllib.loads(punchfe.fit_study(stored / "study").save("fitted-again").read_text())
    then = tomllib.loads((stored / "library" / "released.toml").read_text())
    assert again["coefficients"] == pytest.approx(then["coefficients"], rel=1e-4)


def test_its_equation_gives_the_load_of_its_form(stored, monkeypatch):
    monkeypatch.setenv("PUNCHFE_LIBRARY", str(stored / "library"))
    results = load_study(stored / "study")
    for case, row in zip(results.study.cases, results.rows, strict=True):
        assert punchfe.predict(case.specimen, "released").V_kN == pytest.approx(row["V_kN"], rel=0.03)


def test_its_parameter_set_opens_whole(stored):
    document = json.loads((stored / "parameters.json").read_text())
    parameters = read_parameters(stored / "parameters.json")
    assert parameters.name == {"release-1": "2026.1", "release-2": "2026.2"}[stored.name]
    assert list(parameters.calibration_ids) == document["calibration_ids"]
    assert holds(parameters.values(), {key: value for key, value in document.items() if type(value) is float})


def test_its_validation_opens_whole(stored):
    validation, _ = load_validation(stored / "validation")
    document = json.loads((stored / "validation" / "validation.json").read_text())
    assert holds(validation.document(), {key: document[key] for key in ("rows", "summary", "by_series")})


@pytest.mark.slow
def test_the_second_result_keeps_its_studs_gauges_and_frames_and_draws_them(tmp_path):
    result, document = (
        punchfe.load_result(SECOND / "result"),
        json.loads((SECOND / "result/result.json").read_text()),
    )
    assert {name: own.tolist() for name, own in result.curve.gauges.items()} == document["curve"]["gauges"]
    assert list(result.gauges) == ["w_mm", "bar_microstrain"]
    assert "shear reinforcement" in result.fields.layer_names
    assert len(result.fields.frames) == len(document["fields"]["frame_rows"]) > 10
    page = punchfe.write_page(result, tmp_path).read_text()
    assert "1 x 4 studs of 5 mm; 2 openings" in page
    assert {"gauges", "legs", "cuts"} <= result.figures().keys()


def test_the_second_set_still_predicts_a_tested_slab():
    old = read_parameters(SECOND / "parameters.json")
    now = punchfe.simulate(punchfe.find_specimen("G(1.6)30/20"), parameters=old, fields=False)
    assert now.V_kN == pytest.approx(now.specimen.measured.V_kN, rel=0.1)


def test_the_second_slab_runs_again():
    """On its three layers of cells, the release's firm hourglass control near the supports carried load."""
    then = punchfe.load_result(SECOND / "result")
    now = punchfe.simulate(
        then.specimen, parameters=read_parameters(SECOND / "parameters.json"), fields=False
    )
    assert now.V_kN == pytest.approx(347.3, rel=0.03)  # an earlier run
    assert now.summary().keys() >= then.summary().keys() and now.settings.keys() >= then.settings.keys()


def test_its_assessment_opens_whole_and_is_drawn_again(tmp_path, run_punchfe):
    folder = shutil.copytree(SECOND / "assessment", tmp_path / "assessment")
    document, found = json.loads((folder / "assessment.json").read_text()), load_assessment(folder)
    assert holds(found.specimen.model_dump(mode="json"), document.pop("specimen"))
    assert holds(found.summary() | {"format_version": 1}, document)
    assert run_punchfe("report", folder).returncode == 0
    assert f"{found.V_design_kN:.0f}" in (folder / "assessment.html").read_text()


def test_its_folds_open_whole():
    folds = read_folds(SECOND / "folds.json", read_parameters(SECOND / "parameters.json"))
    assert holds(folds.document(), json.loads((SECOND / "folds.json").read_text()))


def test_a_law_written_for_it_runs_again():
    law, then = (
        runpy.run_path(str(SECOND / "own_law.py"))["DAMAGE"],
        punchfe.load_result(SECOND / "law-result"),
    )
    now = punchfe.simulate(then.specimen, mesh="coarse", slower=3, law=law, fields=False)
    assert now.V_kN == pytest.approx(296.2, rel=0.03)  # an earlier run, with one hourglass rule
    assert now.settings["law"].startswith("damage-") and now.V_interval_kN is None
