"""`punchfe simulate`: one slab, or each of a table, to its failure."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..files.errors import InputError
from ..files.writing import NO_ROOM, write_text
from . import options as shared
from .common import (
    NOT_TRUSTED,
    changed_table,
    emit_json,
    err,
    load_parameters,
    load_slabs,
    load_specimen,
    on_root,
    out,
    warn,
    world,
)
from .floor import simulate_floor
from .listing import print_notes, printable
from .options import option
from .progress import drawing, loading

if TYPE_CHECKING:
    from ..fe.result import Result


def command(
    specimen: Annotated[
        str,
        typer.Argument(
            metavar="SPECIMEN|TABLE",
            help="A TOML file, a database id, or a CSV or xlsx table with a row for each column of a floor.",
        ),
    ],
    mesh: shared.Mesh = shared.MeshPreset.default,
    slower: shared.Slower = 1.0,
    settings: shared.Set = None,
    parameters: shared.Parameters = None,
    measured: Annotated[
        Path | None, option("TABLE", "A measured load-deflection curve (CSV or xlsx) for the page.")
    ] = None,
    column: shared.Column = None,
    skip_bad_rows: shared.SkipBadRows = False,
    backend: shared.Engine = shared.Backend.compiled,
    folder: Annotated[
        Path | None, option("DIR", "Folder for the result, curves, fields and page.", "--out")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result in DIR.")] = False,
    as_json: shared.Json = False,
) -> None:
    """Simulate a punching test to failure.

    Exit 0: done. Exit 2: bad input. Exit 3: the result cannot be trusted.
    """
    from ..specimens.database import names_table
    from ..specimens.model_keys import LABELS
    from ..specimens.specimen_file import parse_settings, with_values
    from ..specimens.tables import read_measured

    if names_table(specimen):
        if measured:
            raise InputError(
                "--measured", str(measured), "is for one slab, not a table of them; leave it out"
            )
        table = changed_table(load_slabs(specimen, column, skip_bad_rows), settings)
        solving = {"mesh": mesh.value, "slower": slower, "backend": backend.value}
        simulate_floor(specimen, table, folder, as_json, parameters=load_parameters(parameters), **solving)
        return
    slab, chosen = load_specimen(specimen, settings), load_parameters(parameters)
    tables = {}
    if (column or skip_bad_rows) and not measured:
        flag = "--column" if column else "--skip-bad-rows"
        raise InputError(flag, None, "is about the table of a measured curve; add --measured TABLE")
    if measured:
        curve = read_measured(measured, column or (), skip_bad_rows)
        print_notes(curve.notes, [curve.reading])
        slab, tables = with_values(slab, {"measured.curve": curve.points}), {"tables": [curve.reading]}
        if folder is None:
            warn("the measured curve is drawn on the page, which is written only with --out DIR")
    if folder:
        from ..report.folder import claim_folder

        on_root(lambda: claim_folder(folder, overwrite))

    from ..fe.simulation import simulate

    with loading(slab.id) as progress:
        result = simulate(
            slab,
            mesh=mesh.value,
            slower=slower,
            parameters=chosen,
            backend=backend.value,
            # The direct solve costs little beside starting the command, unless the mesh is fine.
            elastic=True if mesh != shared.MeshPreset.fine and slab.mesh.cell_mm is None else None,
            comm=world(),
            progress=progress,
            fields=folder is not None,
        )
    try:
        changed = any(key.partition(".")[0].lower() not in LABELS for key in parse_settings(settings or ()))
        _announce(result, as_json, tables, changed)
    finally:  # a full disk must not cost the answer, nor a closed pipe the files
        if folder:
            on_root(lambda: _save(result, folder))
    if not result.trusted:
        raise typer.Exit(NOT_TRUSTED)


def _announce(result: "Result", as_json: bool, tables: dict[str, Any], changed: bool) -> None:
    from ..report.summary import summary_lines

    for warning in result.warnings:
        warn(warning)
    if as_json:
        emit_json(result.summary() | tables)
    else:
        out.print(printable(result.specimen.id), style="bold")
        for label, text in summary_lines(result, changed):
            out.print(f"  {label:<14}{printable(text)}")
    if not result.trusted:
        err.print("This result cannot be trusted:", style="bold red")
        for advice in result.advice:
            err.print(f"  - {advice}")


def _save(result: "Result", folder: Path) -> None:
    from ..report.drawing.style import FIGURES
    from ..report.folder import PAGE, RESULT, save_result
    from ..report.folder.paraview import SERIES

    replaces = (folder / RESULT).exists()

    def add_page(target: Path) -> None:
        try:
            with drawing():
                from ..report.pages.simulation import Drawing, draw_page

                write_text(target / PAGE, draw_page(Drawing(result))[0])
        except Exception as error:  # the numbers are saved, and they decide the exit code
            if replaces and isinstance(error, OSError) and error.errno in NO_ROOM:
                raise
            warn(f"the numbers are in {folder}, but the page failed: {type(error).__name__}: {error}")

    save_result(result, folder, then=add_page)
    if (folder / PAGE).exists():
        err.print(f"Page: {folder / PAGE}")
    for name, flag in ((FIGURES, "--figures"), (SERIES, "--paraview")):
        if replaces and (folder / name).is_dir():
            warn(f"{folder / name} still shows the earlier result; renew it with punchfe report {flag}")
