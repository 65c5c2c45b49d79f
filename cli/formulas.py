"""`punchfe formulas`: every closed-form prediction for a slab or a table."""

import gc
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..files.errors import InputError
from ..files.sheets.units import UNITS
from ..validation.rows import Row
from . import options as shared
from .common import changed_table, emit_json, err, load_slabs, out, tables_read
from .listing import emit_rows, print_columns, print_notes, printable, shown
from .options import Texts, option

if TYPE_CHECKING:
    from ..formulas import Method
    from ..specimens.tables.entry import Entry


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A table's rows hold no cycles, and searching them for some costs a sixth of the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_without_collecting()
def command(
    slabs: Annotated[
        str | None,
        typer.Argument(
            metavar="SPECIMEN|TABLE", help="A TOML file, a database id or set, or a CSV or xlsx table."
        ),
    ] = None,
    method: Annotated[Texts, option("NAME", "Only this method; repeatable.")] = None,
    settings: shared.Set = None,
    column: shared.Column = None,
    skip_bad_rows: shared.SkipBadRows = False,
    out_file: Annotated[
        Path | None, option("FILE", "Also write a .csv or .xlsx, one slab a row.", "--out")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an existing --out file.")] = False,
    list_methods: Annotated[bool, typer.Option("--list", help="List the methods and their sources.")] = False,
    json: shared.Json = False,
) -> None:
    """Predict the punching load by published formulas: mean strengths, with no safety factor."""
    from ..specimens.tables import write_table
    from ..validation.predictions import FE, chosen_methods, formula_rows, side_by_side

    if FE in [name.strip().lower() for name in method or ()]:
        raise InputError("--method", FE, "is no formula; use `punchfe simulate` or `validate --method fe`")
    chosen = chosen_methods(method or ())
    if list_methods:
        _list(chosen, json)
        return
    if slabs is None:
        raise InputError(
            "SPECIMEN|TABLE", None, "is missing; give a file or an id, or --list for the methods"
        )
    if out_file and out_file.exists():
        if Path(slabs).exists() and out_file.samefile(slabs):
            raise InputError("--out", str(out_file), "is the input; choose another name")
        if not overwrite:
            raise InputError("--out", str(out_file), "exists; choose another name, or add --overwrite")
    table = changed_table(load_slabs(slabs, column, skip_bad_rows), settings)
    print_notes(table.notes, [table.reading])
    alone = len(table.entries) == 1
    rows = formula_rows(table.entries, chosen, workings=alone)
    if out_file:
        write_table(out_file, side_by_side(table.entries, rows))
        err.print(f"Wrote {out_file}")
    if json:
        worst = list(dict.fromkeys(row["id"] for row in _worst_first(rows) if row["load_factor"]))
        emit_rows(
            {"rows": rows, "worst_first": worst, "notes": list(table.notes), "tables": tables_read(table)}
        )
    elif alone:
        _show_slab(table.entries[0], rows)
    elif not out_file:
        _show_table(table.entries, rows)


def _list(chosen: "list[Method]", json: bool) -> None:
    rows = [{"method": m.name, "bars": m.bars, "title": m.title, "source": m.source} for m in chosen]
    if json:
        emit_json({"methods": rows})
    else:
        print_columns(list(rows[0]), [list(row.values()) for row in rows], "<<<<")


def _show_slab(entry: "Entry", rows: list[Row]) -> None:
    test = entry.measured.V_kN
    bound = "at least " if entry.measured.lower_bound else ""
    out.print(printable(entry.id) + (f": the test carried {bound}{test:g} kN" if test else ""), style="bold")
    kips, loaded = entry.given.print_units == "us", bool(entry.given.actions)
    answered = [row for row in rows if row["V_kN"] is not None]
    numbers = {text: n for n, text in enumerate(dict.fromkeys(w for r in answered for w in r["warnings"]), 1)}
    lines = [
        [
            row["method"],
            shown(row["V_kN"], 1),
            *[shown(row["V_kN"], 1, 1 / UNITS["force"]["kip"])] * kips,
            *[shown(row["load_factor"], 2)] * loaded,
            *([shown(test / row["V_kN"], 2)] if test else []),
            ",".join(str(numbers[text]) for text in row["warnings"]),
            row["governs"],
        ]
        for row in answered
    ]
    if lines:
        wanted = {"V (kN)": True, "V (kip)": kips, "load factor": loaded, "test/V": test}
        header = ["method", *(name for name in wanted if wanted[name]), "warnings", "governed by"]
        print_columns(header, lines, f"<{'>' * (len(header) - 3)}<<")
        out.print("Mean strengths, with no safety factor.")
    if numbers:
        out.print("\nWarnings", style="bold")
    for text, number in numbers.items():
        out.print(f"{number:>3}  {text}")
    reasons: dict[str, list[str]] = {}
    for row in rows:
        if row["V_kN"] is None:
            reasons.setdefault(row["reason"], []).append(row["method"])
    if reasons:
        out.print("\nNo number", style="bold")
    for reason, names in reasons.items():
        out.print(f"  {', '.join(names)}: {reason}")


def _worst_first(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row["load_factor"] or math.inf)


def _show_table(entries: "tuple[Entry, ...]", rows: list[Row]) -> None:
    """One line for each slab and method that gives a number, then the reasons of those that give none."""
    tests = {
        entry.id: (">" if entry.measured.lower_bound else "") + shown(entry.measured.V_kN, 1)
        for entry in entries
    }
    loaded = any(entry.given.actions for entry in entries)
    rows = _worst_first(rows)
    lines = (
        [
            row["id"],
            row["method"],
            shown(row["V_kN"], 1),
            *[shown(row["load_factor"], 2)] * loaded,
            tests[row["id"]],
            "; ".join([row["governs"], *row["warnings"]]),
        ]
        for row in rows
        if row["V_kN"] is not None
    )
    header = ["id", "method", "V (kN)", *["load factor"] * loaded, "test (kN)", "governed by; warnings"]
    print_columns(header, lines, f"<<>{'>' * loaded}><")
    out.print("Mean strengths, with no safety factor. --out FILE.xlsx sets the methods side by side.")
    silent = [row for row in rows if row["V_kN"] is None]
    counts = Counter((row["method"], row["reason"]) for row in silent)
    first = {(row["method"], row["reason"]): row["id"] for row in reversed(silent)}
    if silent:
        out.print("\nNo number", style="bold")
        reasons = ([key[0], str(count), first[key], key[1]] for key, count in sorted(counts.items()))
        print_columns(["method", "slabs", "first", "why"], reasons, "<><<")
