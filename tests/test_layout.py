"""The design holds: who may import whom, what is installed, and what the fingerprints follow."""

import ast
import graphlib
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from punchfe import InputError
from punchfe.fe import libraries, version
from punchfe.fe.slab import ending

ROOT = Path(__file__).parents[1]
ROWS = ("files", "specimens", "materials", "meshes formulas", "fe", "studies", "validation", "report", "cli")
ROW = {folder: row for row, folders in enumerate(ROWS) for folder in folders.split()}
SOURCES = [path for folder in ROW for path in (ROOT / folder).rglob("*.py")]


def imports(node, path, inside=None):
    """The dotted name of each module or thing imported from the package, and the function that does it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.ImportFrom) and child.level:
            home = path.parents[child.level - 1].relative_to(ROOT).parts
            for alias in child.names:
                yield (*home, *filter(None, (child.module or "").split(".")), alias.name), inside
        elif isinstance(child, ast.Import | ast.ImportFrom):
            assert "punchfe" not in ast.unparse(child), f"{path} must use relative imports"
        elif isinstance(child, ast.If) and "TYPE_CHECKING" in ast.unparse(child.test):
            yield from imports(child, path, "TYPE_CHECKING")
        else:
            yield from imports(child, path, child.name if isinstance(child, ast.FunctionDef) else inside)


IMPORTS = [
    (path.relative_to(ROOT).with_suffix("").parts, *found)
    for path in SOURCES
    for found in imports(ast.parse(path.read_text("utf-8")), path)
]


def test_a_folder_imports_only_from_rows_below_its_own():
    upwards = [
        (source, target)
        for source, target, _ in IMPORTS
        if target[0] != source[0] and ROW.get(target[0], len(ROWS)) >= ROW[source[0]]
    ]
    assert len(IMPORTS) > 500
    assert upwards == []


def test_the_core_knows_no_slab_and_the_slab_no_verdict():
    barred = {
        "core": {"slab", "verdict", "result", "solving", "simulation"},
        "slab": {"verdict", "solving", "simulation"},
    }
    within = [(source, target) for source, target, _ in IMPORTS if source[0] == target[0] == "fe"]
    assert [pair for pair in within if pair[1][1] in barred.get(pair[0][1], ())] == []


def test_the_core_knows_no_mesh_and_what_follows_the_set_up_no_specimen():
    def imported_by(*folders):
        return {target for source, target, _ in IMPORTS if "/".join(source).startswith(folders)}

    assert {target[0] for target in imported_by("fe/core")} == {"fe", "materials", "files"}
    readers = (
        "fe/slab",
        "fe/verdict",
        "fe/solving",
        "meshes/export/abaqus",
        "meshes/springs",
        "meshes/loads",
    )
    names = {target[-1] for target in imported_by(*readers)}
    assert "Setup" in names
    assert not names & {"Specimen", "Details", "details_of", "Connection"}
    assert "Details" not in {target[-1] for target in imported_by("report/drawing")}


def test_only_the_command_line_spells_flags():
    """`InputError.options` was released with flags in it."""
    spelt = {
        path.relative_to(ROOT).as_posix()
        for path in SOURCES
        if re.search(r"(?<![\w-])--[a-z]", path.read_text("utf-8")) and not path.is_relative_to(ROOT / "cli")
    }
    assert spelt == {"files/errors.py"}


def test_no_modules_import_each_other_in_a_circle():
    modules = {source for source, _, _ in IMPORTS}
    graph = {module: set() for module in modules}
    for source, target, inside in IMPORTS:
        if inside not in {"TYPE_CHECKING"}:
            graph[source] |= {target, target[:-1]} & modules - {source}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(modules)


def test_pyproject_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(("punchfe", *path.parent.relative_to(ROOT).parts)) for path in SOURCES}
    assert set(listed) == found | {"punchfe"}


def test_a_library_outside_its_bounds_is_refused_by_name(monkeypatch):
    (oldest, newest), text = libraries.SERIES["numba"], (ROOT / "pyproject.toml").read_text()
    assert f'"numba>=0.{oldest[1]},<0.{newest[1] + 1}"' in text
    monkeypatch.setattr(libraries.dolfinx, "__version__", "0.9.0")
    with pytest.raises(InputError, match=r"dolfinx = '0.9.0': punchfe works with 0.11;"):
        libraries.check_libraries()


def test_the_model_version_covers_every_module_that_a_simulation_loads():
    script = """
import sys, punchfe.fe.simulation
print(*(module.__file__ for name, module in sys.modules.items() if name.startswith("punchfe.")), sep="\\n")
"""
    loaded = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True)
    code = {
        Path(line).resolve() for line in loaded.stdout.splitlines() if "import " in Path(line).read_text()
    }
    covered = set(version.imported_files(version.ROOT / "fe" / "simulation.py"))
    assert len(code) > 50
    assert code <= covered
    assert not {path.relative_to(version.ROOT).parts[0] for path in covered} & {"cli", "report", "studies"}


def test_a_file_that_moves_stays_in_the_fingerprint(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "law.py").write_text("STRENGTH = 1")
    (tmp_path / "start.py").write_text("def run():\n    from .deep import (\n        law,\n    )\n")
    shutil.move(tmp_path / "law.py", tmp_path / "deep")
    before = version.source_fingerprint(tmp_path / "start.py")
    (tmp_path / "unused.py").write_text("STRENGTH = 3")
    assert version.source_fingerprint(tmp_path / "start.py") == before
    (tmp_path / "deep" / "law.py").write_text("STRENGTH = 2")
    assert version.source_fingerprint(tmp_path / "start.py") != before


def test_the_table_of_constants_is_that_of_the_code(monkeypatch):
    """If this fails, run tools/constants.py and give each new constant its meaning."""
    monkeypatch.syspath_prepend(ROOT / "tools")
    tool = runpy.run_path(str(ROOT / "tools" / "constants.py"))
    page = tool["documented"]()
    assert {key: value for key, (value, _) in page.items()} == {
        row[:2]: row[2] for row in tool["constants"]()
    }
    assert page["fe/slab/ending.py", "DROP"][0] == str(ending.DROP)
    assert [key for key, (_, meaning) in page.items() if not meaning] == []
