"""A floor's table through the formulas and the simulation, and the tutorial on an edge column."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FLOOR = """\
id,position,c_mm,setback_mm,bay_x_mm,h_mm,d_mm,fc_MPa,fy_MPa,rho_pct,rho_sagging_pct,V_Ed_kN,My_kNm
light,interior,250,,3500,160,130,35,500,1.2,0.6,150,
heavy,interior,250,,3500,160,130,35,500,1.2,0.6,400,
=edge,edge,250,100,3500,160,130,35,500,1.2,0.6,150,40
"""
pytestmark = pytest.mark.slow


def test_a_floor_is_listed_with_its_worst_column_first(run_punchfe, tmp_path):
    (tmp_path / "floor.csv").write_text(FLOOR)
    order = ["heavy", "=edge", "light"]
    assert (
        json.loads(run_punchfe("formulas", "floor.csv", "--method", "mc2010", "--json").stdout)["worst_first"]
        == order
    )
    done = run_punchfe("simulate", "floor.csv", "--mesh", "coarse", "--out", "floor", "--json", ranks=2)
    assert done.returncode == 0, done.stderr
    rows = json.loads(done.stdout)["rows"]
    assert [row["id"] for row in rows] == order
    assert [row["V_kN"] / row["load_factor"] for row in rows] == pytest.approx([400, 150, 150])
    assert rows[1]["My_kNm"] == pytest.approx(40 * rows[1]["load_factor"])
    table = csv.DictReader((tmp_path / "floor" / "study.csv").read_text("utf-8-sig").splitlines())
    assert [line["id"] for line in table] == ["heavy", "'=edge", "light"]
    assert (tmp_path / "floor" / "study.html").is_file()


def test_a_row_that_cannot_be_simulated_stops_the_floor_before_any_is_solved(run_punchfe, tmp_path):
    (tmp_path / "floor.csv").write_text(
        FLOOR.replace("heavy,interior,250,,3500,160", "heavy,interior,250,,3500,")
    )
    done = run_punchfe("simulate", "floor.csv", "--out", "floor")
    assert done.returncode == 2 and re.search("heavy.*without h_mm", done.stderr)
    assert not (tmp_path / "floor").exists()


def test_the_tutorial_on_an_edge_column_runs(run_punchfe, tmp_path):
    """Its assessment and its floor take minutes, so the first is only planned and the second left out."""
    text = (ROOT / "docs" / "tutorial-edge-column.md").read_text()
    (tmp_path / "edge.toml").write_text(re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1])
    commands = [
        shlex.split(line) for line in re.findall(r"(?m)^(?:mpirun -n 2 )?punchfe (\w+ edge.toml.*)", text)
    ]
    assert len(commands) == 4
    more = {"simulate": ["--mesh", "coarse"], "assess": ["--dry-run"], "formulas": []}
    for words in commands:
        done = run_punchfe(*words, *more[words[0]])
        assert done.returncode == 0, (words, done.stderr)
    assert "Load against the column&#39;s moments" in (tmp_path / "edge" / "report.html").read_text()
