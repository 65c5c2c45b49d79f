"""Predictions for many slabs, one row for each slab and method."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..files.errors import InputError
from ..files.notices import announce
from ..formulas import Method, find_method, methods
from ..formulas.registry import answers
from ..specimens.actions import load_factor
from ..specimens.tables.entry import Entry
from ..studies.batch.rows import Line, Progress
from .rows import Row

FE = "fe"
_ANSWER_S = 2e-5  # of an average formula for a plain slab

_FE_COLUMNS = (
    *("trusted", "failure_mode", "deflection_mm", "bar_microstrain", "dofs", "wall_s"),
    *("rotation_mrad", "cone_angle_deg"),
)


def chosen_methods(names: Iterable[str]) -> list[Method]:
    """The formulas of these names, each once; with no names, all of them."""
    return list({method.name: method for method in map(find_method, names)}.values() or methods().values())


def formula_rows(entries: Sequence[Entry], chosen: Sequence[Method], workings: bool = False) -> list[Row]:
    """A method that gives no number has `V_kN` None, and its `reason` is also its first warning."""
    announce(
        f"Asking {len(chosen)} formulas about {len(entries)} slabs", len(entries) * len(chosen) * _ANSWER_S
    )
    rows = []
    for entry in entries:
        for method, found, reason, warnings in answers(entry.connection, chosen):
            row: Row = {
                "id": entry.id,
                "method": method.name,
                "V_kN": found.V_kN if found else None,
                "load_factor": load_factor(entry.given, found.V_kN if found else None),
                "governs": found.governs if found else "",
                "reason": reason,
                "warnings": [reason, *warnings] if reason else [*warnings],
            }
            if workings:
                curve = found.trace() if found and found.trace else None
                row |= {"values": dict(found.values) if found else {}, "curve": curve}
            rows.append(row)
    return rows


def simulation_rows(
    entries: Sequence[Entry],
    folder: str | Path | None,
    *,
    mesh: str = "default",
    slower: float = 1.0,
    parameters: Any = None,
    backend: str = "compiled",
    law: Any = None,
    comm: Any = None,
    progress: Progress | None = None,
    solver: Any = None,
) -> tuple[list[Row], int, int]:
    """Return a row for every entry, and how many were solved and reused. One that fails has its `error`.

    `parameters` is one set, or a function that gives each entry its own.
    """
    # Otherwise every slab would be flagged for one and the same fault.
    if solver is None and find_spec("dolfinx") is None:
        raise ModuleNotFoundError("No module named 'dolfinx'", name="dolfinx")
    from ..fe.core.ranks import Ranks
    from ..fe.cost import check_settings
    from ..studies.batch.runner import Case, failed_row, run_cases, stored_curve
    from ..studies.batch.store import scratch_folder
    from .deformations import needs_curve, observations, with_gauges

    check_settings(mesh, slower, backend)
    cases, rows = [], {}
    for entry in entries:
        own = parameters(entry) if callable(parameters) else parameters
        try:
            cases.append(Case(entry.id, with_gauges(entry), mesh, slower, own, backend=backend, law=law))
        except InputError as error:
            rows[entry.id] = failed_row(str(error)) | {"warnings": [str(error)]}

    def labelled(entry: Entry, store: str | Path) -> Row:
        row = rows[entry.id]
        curve = stored_curve(store, row) if needs_curve(entry) and not row["error"] else None
        known: Row = {"assumed": list(entry.assumed), **observations(entry, row, curve)}
        warnings = list(dict.fromkeys([*entry.unread, *entry.doubts, *row.get("warnings", ())]))
        return {"id": entry.id, "method": FE, **row, **known, "warnings": warnings}

    with Ranks(comm) as ranks, ExitStack() as stack:
        store = folder or ranks.on_root(lambda: stack.enter_context(scratch_folder(shared=ranks.size > 1)))
        run = run_cases(cases, store, comm, progress, solver=solver)
        rows |= {row["id"]: row for row in run.rows}
        return ranks.on_root(lambda: [labelled(entry, store) for entry in entries]), run.solved, run.reused


def side_by_side(entries: Sequence[Entry], rows: Sequence[Row]) -> list[Line]:
    """One row for each slab, as a spreadsheet wants it: every method's load, then every method's remarks."""
    loads: dict[str, Line] = {
        entry.id: {
            "id": entry.id,
            "series": entry.series,
            "V_test_kN": entry.measured.V_kN,
            "lower_bound": entry.measured.lower_bound,
        }
        for entry in entries
    }
    remarks: dict[str, Line] = {entry.id: {} for entry in entries}
    factored = {row["method"] for row in rows if row.get("load_factor")}
    for row in rows:
        name, notes = row["method"], row["warnings"]
        loads[row["id"]][f"{name}_kN"] = None if row["V_kN"] is None else round(row["V_kN"], 3)
        if name in factored:
            loads[row["id"]][f"{name}_load_factor"] = (own := row.get("load_factor")) and round(own, 4)
        if name == FE:
            loads[row["id"]] |= {f"fe_{key}": row.get(key) for key in _FE_COLUMNS}
            notes = list(dict.fromkeys([*row["advice"], *notes]))
        elif row["governs"]:
            notes = [f"governed by {row['governs']}", *notes]
        remarks[row["id"]][f"{name}_notes"] = notes
    return [loads[entry.id] | remarks[entry.id] for entry in entries]
