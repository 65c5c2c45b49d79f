"""`punchfe simulate TABLE`: every column of a floor, with the worst first."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from .common import NOT_TRUSTED, err, on_root, out, tables_read, warn, world
from .listing import emit_rows, print_columns, print_notes, printable, shown
from .progress import drawing, report_case

if TYPE_CHECKING:
    from ..specimens.tables import Table
    from ..studies.results import StudyResults


def simulate_floor(name: str, table: "Table", folder: Path | None, as_json: bool, **settings: Any) -> None:
    """The ranks share the rows as they do a study's cases, and the folder is a study's."""
    from ..fe.cost import check_settings
    from ..studies.batch.store import scratch_folder
    from ..studies.results import run_study
    from ..studies.study import floor_of

    check_settings(slower=settings["slower"])
    print_notes(table.notes, [table.reading])
    if not all(entry.given.actions for entry in table.entries):
        warn("a row with no V_Ed_kN has no load factor, and is listed last")
    floor = floor_of(Path(name).stem, table.entries, **settings)
    with ExitStack() as stack:
        place = folder or on_root(lambda: stack.enter_context(scratch_folder(shared=world() is not None)))
        results = run_study(floor, place, world(), report_case, worst_first=True)
    doubts = [f"{entry.id}: {text}" for entry in table.entries for text in (*entry.unread, *entry.doubts)]
    for warning in (warnings := doubts + results.warnings):
        warn(printable(warning))
    if as_json:
        emit_rows({"rows": results.rows, "warnings": warnings, "tables": tables_read(table)})
    else:
        _show(results)
    if folder:
        from ..report.pages.study import write_study_page

        with drawing():
            err.print(f"Page: {write_study_page(results, world())}")
    if doubtful := [row for row in results.rows if not row["trusted"]]:
        err.print("These results cannot be trusted:", style="bold red")
        for row in doubtful:
            err.print(printable(f"  - {row['id']}: {' '.join(row['advice'])}"))
        raise typer.Exit(NOT_TRUSTED)


def _show(results: "StudyResults") -> None:
    lines = (
        [
            row["id"],
            shown(row["load_factor"], 2),
            *(shown(load, 1) for load in (row["V_kN"], row["Mx_kNm"], row["My_kNm"])),
            "NOT SOLVED" if row["error"] else row["failure_mode"] + ", NOT TRUSTED" * (not row["trusted"]),
        ]
        for row in results.rows
    )
    print_columns(["id", "load factor", "V (kN)", "Mx (kNm)", "My (kNm)", "failure"], lines, "<>>>><")
    out.print("At failure, with mean strengths and no safety factor.")
