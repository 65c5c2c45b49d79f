"""`punchfe specimens`: the laboratory database."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options as shared
from .common import emit_json, load_slabs, out, tables_read
from .listing import print_columns, print_notes, shown
from .options import option

if TYPE_CHECKING:
    from ..specimens.tables.entry import Entry

_HEADER = ("id", "series", "bars", "column", "d (mm)", "fc (MPa)", "rho (%)", "test (kN)")


def command(
    name: Annotated[
        str,
        typer.Argument(
            metavar="[ID]", help="An id to print as TOML, or a set or table to list.", show_default=False
        ),
    ] = "all",
    row: Annotated[str | None, option("ID", "Print this row of a table as TOML.", "--id")] = None,
    column: shared.Column = None,
    skip_bad_rows: shared.SkipBadRows = False,
    schema: Annotated[bool, typer.Option("--schema", help="Print the specimen file's JSON Schema.")] = False,
    json: shared.Json = False,
) -> None:
    """List the laboratory slabs, or print one as a specimen file."""
    from ..files.errors import InputError
    from ..specimens.database import SETS, find_slabs, specimen_file

    if schema:
        from ..specimens.schema import specimen_schema

        emit_json(specimen_schema(), indent=None)
        return
    table = load_slabs(name, column, skip_bad_rows, wanted=lambda labels: row in (None, labels.id))
    print_notes(table.notes, [table.reading])
    entries = [entry for entry in table.entries if row in (None, entry.id)]
    if not entries:
        raise InputError("--id", row, f"is not in {name}; leave --id out to list what is")
    if json:
        emit_json({"rows": list(map(_record, entries)), "notes": table.notes, "tables": tables_read(table)})
    elif len(entries) == 1 and (row or not entries[0].undescribed):
        if reasons := entries[0].undescribed:  # its file would be that of a plain slab
            raise InputError("--id", row, "; ".join(reasons))
        sys.stdout.buffer.write(specimen_file(entries[0]).encode())  # TOML is UTF-8 in any locale
    else:
        print_columns((*_HEADER, "cannot be simulated without"), map(_line, entries), "<<<<>>>><")
        if name == "all":
            out.print()
            sets = ([key, str(len(find_slabs(key).entries)), text] for key, text in SETS.items())
            print_columns(["set", "slabs", ""], sets, "<><")


def _line(entry: "Entry") -> list[str]:
    slab, measured = entry.connection, entry.measured
    return [
        entry.id,
        entry.series,
        slab.material + (" + frp" if slab.strengthening else ""),
        slab.position + (", moment" if slab.eccentricity_mm else ""),
        shown(slab.d_mm),
        shown(slab.fc_MPa, 1),
        shown(slab.rho, 2, 100),
        (">" if measured.lower_bound else "") + shown(measured.V_kN),
        ", ".join([*entry.lacks(), *["its features in full"] * bool(entry.undescribed)]),
    ]


def _record(entry: "Entry") -> dict[str, Any]:
    from ..specimens.database import disagreements, printed_values

    return {
        "id": entry.id,
        "series": entry.series,
        "V_test_kN": entry.measured.V_kN,
        "lacks": entry.lacks(),
        "warnings": [*entry.unread, *entry.doubts],
        "specimen": entry.document(),
        "printed": printed_values(entry),
        "disagreements": disagreements(entry),
    }
