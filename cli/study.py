"""`punchfe study`: solve a parametric study, on as many ranks as it is started with."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..fe.core.ranks import Ranks
from ..files.errors import InputError
from . import options as shared
from .common import err, on_root, out, warn, world
from .listing import emit_rows, print_columns, printable
from .options import option
from .progress import drawing, print_cost, report_case

if TYPE_CHECKING:
    from ..studies.results import StudyResults
    from ..studies.study import Study

_INPUTS_SHOWN, _WARNINGS_SHOWN = 7, 20


def command(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME|FILE",
            help="A study file, or aspect-ratio, perimeter-to-depth, span-to-depth, atena2024, hemzah2019, "
            "design-space, design-space-steel, strengthening, studs, openings or set-back.",
        ),
    ],
    folder: Annotated[
        Path | None, option("DIR", "Where results are kept. A rerun solves what is missing.", "--out")
    ] = None,
    dry_run: shared.DryRun = False,
    mesh: Annotated[shared.MeshPreset | None, option(None, "In place of the study's.")] = None,
    slower: Annotated[float | None, option("FACTOR", "Load this many times slower.")] = None,
    backend: shared.Engine = shared.Backend.compiled,
    as_json: shared.Json = False,
) -> None:
    """Solve a parametric study. Start it with mpirun to share the cases among the ranks."""
    from ..fe.cost import check_settings
    from ..studies.builtin import find_study
    from ..studies.results import run_study

    check_settings(slower=1.0 if slower is None else slower)
    study = on_root(lambda: find_study(name))
    study = study.with_settings(mesh=mesh and mesh.value, slower=slower, backend=backend.value)
    if dry_run:
        _preview(study, folder, as_json)
        return
    if folder is None:
        raise InputError("--out", None, "is missing; name a folder for the results, or pass --dry-run")
    err.print(f"{study.name}: {len(study.cases)} cases on {Ranks(world()).size} rank(s)")
    results = run_study(study, folder, world(), report_case)
    from ..report.pages.study import write_study_page

    with drawing():
        page = write_study_page(results, world())
    on_root(lambda: _report(results, page, as_json))


def _cell(value: Any, spec: str = ".4g") -> str:
    if value is None:
        return "-"
    return format(value, spec) if isinstance(value, float) else str(value)


def _preview(study: "Study", folder: Path | None, as_json: bool) -> None:
    from ..studies.results import preview_study

    rows = preview_study(study, folder)
    keys = study.parameters[:_INPUTS_SHOWN]
    header, table = ("id", *keys, "slab mm", "column mm", "time s"), []
    for row in rows:
        sizes = (" x ".join(f"{size:.0f}" for size in row[name]) for name in ("slab_mm", "column_mm"))
        time = "stored" if row["stored"] else f"{row['estimated_s']:.0f}"
        table.append((row["id"], *(_cell(row[key]) for key in keys), *sizes, time))
    if not as_json:
        print_columns(header, table, "<" + ">" * (len(header) - 1))
        out.print()
    print_cost(rows, as_json)


def _report(results: "StudyResults", page: Path, as_json: bool) -> None:
    study = results.study
    for warning in results.warnings[:_WARNINGS_SHOWN]:
        warn(printable(warning))
    if more := results.warnings[_WARNINGS_SHOWN:]:
        warn(f"and {len(more)} more, all of which the page and --json list")
    if doubtful := sum(not row["trusted"] for row in results.rows):
        err.print(f"{doubtful} case(s) failed or cannot be trusted: the page says why.", style="yellow")
    if as_json:
        counts = {"solved": results.solved, "reused": results.reused}
        emit_rows({"rows": results.rows, **counts, "warnings": results.warnings})
        return
    keys = study.parameters[:_INPUTS_SHOWN]
    beside = {"published_V_kN": f"{study.published_by} kN"} if study.published else {}
    if any(slab.features for slab in results.connections):
        beside |= {f"{method.name}_kN": method.name for method in results.methods}
    beside |= {"V_test_kN": "test kN"} if any(line["V_test_kN"] for line in results.table) else {}
    header, table = ("id", *keys, "V kN", *beside.values(), "deflection mm", "failure"), []
    for row, line in zip(results.rows, results.table, strict=True):
        words = (row["failure_mode"], row.get("failure_zone"), None if row["trusted"] else "NOT TRUSTED")
        verdict = "NOT SOLVED" if row["error"] else ", ".join(filter(None, words))
        loads = (_cell(line[name], ".1f") for name in ("V_kN", *beside, "deflection_mm"))
        table.append((row["id"], *(_cell(line[key]) for key in keys), *loads, verdict))
    print_columns(header, table, "<" + ">" * (len(header) - 2) + "<")
    out.print(f"\nSolved {results.solved}, reused {results.reused}. Page: {page}")
