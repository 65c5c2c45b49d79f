"""The result folder and the page, on a made-up result whose cracks are known."""

import csv
import dataclasses
import itertools
import json
import os
import runpy
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from punchfe.fe.result import Check
from punchfe.files.errors import InputError
from punchfe.files.writing import write_text
from punchfe.formulas import predict
from punchfe.report.drawing import curves as plots
from punchfe.report.drawing.solid import write_slab_picture
from punchfe.report.folder import claim_folder, load_result, save_result
from punchfe.report.folder.paraview import write_series
from punchfe.report.pages.simulation import Drawing, write_page
from punchfe.report.summary import summary_lines
from punchfe.specimens.specimen_file import read_specimen, with_values

made_up = runpy.run_path(str(Path(__file__).parents[1] / "data" / "made_up.py"))
made_up_result = made_up["made_up_result"]


@pytest.fixture(scope="module")
def result():
    return made_up_result(made_up["quarter"](np.linspace(0, 1000, 11), 4))


def claim_elsewhere(folder, then=""):
    code = f"import sys\nfrom punchfe.report.folder import claim_folder\nclaim_folder(sys.argv[1])\n{then}"
    return subprocess.run([sys.executable, "-c", code, str(folder)], capture_output=True, text=True)


def test_a_saved_result_reads_back_the_same(result, tmp_path):
    document = json.loads(save_result(result, tmp_path / "new" / "run").read_text())
    loaded = load_result(tmp_path / "new" / "run")
    np.testing.assert_equal(dataclasses.asdict(loaded), dataclasses.asdict(result))
    assert document["versions"]["numpy"] == np.__version__
    assert read_specimen(tmp_path / "new/run/specimen.toml") == result.specimen
    with (tmp_path / "new/run/curve.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["load_kN"]) for row in rows] == pytest.approx(result.curve.load_kN)
    # A gauge's name keeps its comma and its script, and a spreadsheet does not run it.
    assert [float(row["'=変位, east_mm"]) for row in rows] == pytest.approx(result.curve.deflection_mm / 2)
    assert not list((tmp_path / "new/run").glob(".*"))


def test_a_solve_that_blew_up_is_strict_json_and_has_a_page(result, tmp_path):
    curve = replace(result.curve, load_kN=result.curve.load_kN * np.nan)
    checks = {"energy_balance": Check(np.inf, 0.02, "Refine the mesh.")}
    broken = replace(result, V_kN=np.nan, curve=curve, checks=checks, trusted=False, fields=None)
    text = save_result(broken, tmp_path).read_text()
    assert "NaN" not in text and "Infinity" not in text
    page = write_page(load_result(tmp_path), tmp_path).read_text()
    assert "Not trusted" in page and "Refine the mesh." in page and "Trusted." not in page


def test_an_earlier_result_stays_until_a_new_one_replaces_it(result, tmp_path):
    save_result(result, tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "report.html").write_text("the earlier page")
    for attempt in (lambda: claim_folder(tmp_path), lambda: save_result(result, tmp_path)):
        with pytest.raises(InputError, match=r"earlier result.*pass overwrite=True"):
            attempt()
    claim_folder(tmp_path, overwrite=True)
    assert load_result(tmp_path).fields is not None
    save_result(replace(result, V_kN=1.0, fields=None), tmp_path)
    assert load_result(tmp_path).V_kN == 1.0
    assert sorted(os.listdir(tmp_path)) == ["curve.csv", "notes.txt", "result.json", "specimen.toml"]


@pytest.mark.parametrize("name", ["specimen.toml", "curve.csv", "result.json", "report.html"])
def test_a_users_file_of_the_same_name_is_never_replaced(name, tmp_path):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=name):
        claim_folder(tmp_path, overwrite=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "{}")]


def test_a_path_that_cannot_be_a_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        claim_folder(tmp_path / "file")
    with pytest.raises(InputError, match="cannot be written"):
        claim_folder(tmp_path / "file" / "below")


def test_two_runs_cannot_share_a_folder_but_a_killed_run_blocks_nobody(result, tmp_path):
    assert claim_elsewhere(tmp_path, "import os; os._exit(9)").returncode == 9
    claim_folder(tmp_path)
    assert "another run is writing" in claim_elsewhere(tmp_path).stderr
    save_result(replace(result, fields=None), tmp_path)


def test_a_run_that_saves_nothing_leaves_nothing(tmp_path):
    assert claim_elsewhere(tmp_path / "run").returncode == 0
    assert not os.listdir(tmp_path)


def test_numbers_survive_a_full_disk_under_the_fields(result, tmp_path, monkeypatch):
    def fill_the_disk(self, path, file_format):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("meshio.Mesh.write", fill_the_disk)
    with pytest.raises(InputError, match="No space"):
        save_result(result, tmp_path)
    assert load_result(tmp_path).V_kN == 400.0
    assert sorted(os.listdir(tmp_path)) == ["curve.csv", "result.json", "specimen.toml"]


@pytest.mark.parametrize("room", [0, 2, 5, 8])
def test_the_earlier_result_stays_whole_wherever_the_disk_fills(tmp_path, monkeypatch, room):
    """A result has nine files with its page, and each is flushed once."""

    def add_page(folder):
        write_text(folder / "report.html", "a page")

    def flush(_):
        if next(written) == room:
            raise OSError(28, "No space left on device")

    result = made_up_result(made_up["quarter"]((0, 150, 1000), 2))
    save_result(result, tmp_path, then=add_page)
    before, written = {file: file.read_bytes() for file in tmp_path.iterdir()}, itertools.count()
    monkeypatch.setattr(os, "fsync", flush)
    with pytest.raises(InputError, match=r"No space.*earlier result there is unchanged"):
        save_result(replace(result, V_kN=1.0), tmp_path, overwrite=True, then=add_page)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before and len(before) == 9


def test_paraview_gets_every_step_in_order(result, tmp_path):
    sets = ElementTree.parse(write_series(result, tmp_path)).findall(".//DataSet[@name='concrete']")
    assert [int(one.get("timestep")) for one in sets] == list(range(len(result.fields.frames)))
    for one, frame in zip(sets, result.fields.frames, strict=True):
        mesh = meshio.read(tmp_path / "paraview" / one.get("file"))
        np.testing.assert_equal(mesh.point_data["displacement_mm"], frame.displacement_mm)
    loads = np.genfromtxt(tmp_path / "paraview" / "steps.csv", delimiter=",", names=True)["load_kN"]
    assert loads == pytest.approx(result.curve.load_kN[list(result.fields.frame_rows)])


def test_a_result_opens_without_its_steps_but_not_with_damaged_ones(result, tmp_path):
    save_result(result, tmp_path)
    (tmp_path / "steps.npz").write_bytes((tmp_path / "steps.npz").read_bytes()[:900])
    with pytest.raises(InputError, match=r"steps\.npz"):
        load_result(tmp_path)
    (tmp_path / "steps.npz").unlink()
    assert load_result(tmp_path).fields.frames == ()


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("result.json", lambda text: text.replace('"format_version": 1', '"format_version": 2'), "upgrade"),
        ("result.json", lambda text: text[:500], "damaged"),
        ("result.json", lambda text: "[]", "not written by"),
        ("result.json", lambda text: text.replace('"load_kN"', '"load"'), "damaged"),
        ("bars_peak.vtu", lambda text: text[:500], "bars_peak.vtu"),
    ],
)
def test_a_newer_or_damaged_result_is_refused(result, tmp_path, name, change, message):
    save_result(result, tmp_path)
    (tmp_path / name).write_text(change((tmp_path / name).read_text()))
    with pytest.raises(InputError, match=message):
        load_result(tmp_path)


def test_the_measured_curve_is_drawn_over_the_simulated_one(result):
    lines = {line.get_label(): line for line in plots.load_deflection(result).axes[0].lines}
    assert lines["Test, measured curve"].get_xydata().tolist() == [[0, 0], [3, 150], [14, 440]]
    assert lines["Simulation"].get_ydata().max() == 400
    assert lines["Test, at its peak"].get_xydata().tolist() == [[14, 440]]


def test_the_rotation_plot_holds_the_failure_criterion(result):
    theory = Drawing(result).formulas["csct"]
    lines = {line.get_label(): line for line in plots.load_rotation(result, theory).axes[0].lines}
    mrad, load = lines["CSCT, failure criterion"].get_data()
    # Muttoni 2008: 0.75 b0 d sqrt(fc) / (1 + 15 psi d / (16 + dg)), with b0 at d/2 from the column.
    unrotated = 0.75 * (4 * 300 + np.pi * 160) * 160 * 38.6**0.5 / 1000
    assert load == pytest.approx(unrotated / (1 + 15 * mrad / 1000 * 160 / 32), rel=1e-3)
    [(at, crossing)] = lines[f"CSCT, {theory.V_kN:.0f} kN"].get_xydata()
    assert crossing == pytest.approx(np.interp(at, mrad, load), rel=1e-3)


def test_the_formulas_stand_beside_the_curve_on_its_scale(result):
    curve, beside = plots.load_deflection(result, Drawing(result).foremost).axes
    loads = {
        text.get_text(): bar.get_height()
        for text, bar in zip(beside.texts, beside.containers[0], strict=True)
    }
    assert loads["csa-s806-12"] == predict(result.specimen, "csa-s806-12").V_kN
    assert curve.get_ylim() == beside.get_ylim()


def test_a_result_shows_briefly_in_a_notebook(result):
    html = result._repr_html_()
    assert len(repr(result)) < 200 and len(html) < 3000
    assert "400 kN" in html and "30 degrees" in html and "&lt;thin&gt;" in html and "<script" not in html
    assert max(row["load_kN"] for row in result.table()) == 400
    assert replace(result, fields=None).figures()["load-deflection"]._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_page_is_written_when_the_renderer_crashes(result, tmp_path, monkeypatch):
    (tmp_path / "pyvista.py").write_text("import os, signal\nos.kill(os.getpid(), signal.SIGSEGV)\n")
    monkeypatch.syspath_prepend(tmp_path)
    before = signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # as Gmsh leaves it
    try:
        page = write_page(result, tmp_path / "page.html").read_text()
    finally:
        signal.signal(signal.SIGPIPE, before)
    assert "The renderer crashed (signal 11)" in page and "libegl1" in page
    assert page.count("<img") == 10 and "400 kN" in page
    assert page.count("<script") == 2 and "&lt;script&gt;" in page and "&lt;thin&gt;" in page
    assert "test/FE 1.10" in page and "38.6" in page and "concrete.dg_mm" in page
    with pytest.raises(RuntimeError, match="crashed"):
        write_slab_picture(result, tmp_path / "slab.png")


def test_the_page_states_the_range_or_why_there_is_none(result, tmp_path):
    result = replace(result, fields=None, expected={"slabs": "slabs", "mean": 1.05, "cov": 0.1, "n": 57})
    bounded = with_values(result.specimen, {"measured.lower_bound": True})
    page = write_page(replace(result, specimen=bounded), tmp_path).read_text()
    assert "57 slabs" in page and "340 to 490 kN should hold" in page
    assert "at least 440 kN; test/FE ≥ 1.10" in page
    lines = dict(summary_lines(replace(result, specimen=bounded)))
    assert lines["Failure load"] == "400 kN (test: at least 440 kN, test/FE at least 1.10)"
    assert lines["Range"].startswith("340 to 490 kN") and "1.05 and a CoV of 10% on 57" in lines["Scatter"]
    lines = dict(
        summary_lines(
            replace(result, V_interval_kN=None, V_interval_reason="no tests", failure_zone="outside")
        )
    )
    assert (lines["Range"], lines["Failure zone"]) == ("none: no tests", "outside the drop panel")
