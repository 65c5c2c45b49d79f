"""What every command shares: the MPI ranks, the output streams and the exit codes."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console

from ..fe.core.ranks import Ranks
from ..files.errors import InputError
from ..files.writing import json_text

if TYPE_CHECKING:
    from ..materials.parameters import ParameterSet
    from ..specimens.model import Specimen
    from ..specimens.tables import Table

BAD_INPUT = 2
NOT_TRUSTED = 3

# Launchers announce themselves in the environment: MPICH, Intel MPI and Slurm; Open MPI; PMIx; Cray.
RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "MV2_COMM_WORLD_RANK", "PALS_RANKID")


def launched_rank() -> int | None:
    return next((int(os.environ[name]) for name in RANK_VARIABLES if name in os.environ), None)


def world() -> Any:
    """Return MPI's world communicator under mpirun or srun. Otherwise return None, and leave MPI unloaded."""
    if launched_rank() is None:
        return None
    from mpi4py import MPI

    return MPI.COMM_WORLD


def is_root() -> bool:
    """Whether this process is the one that prints and writes."""
    return not launched_rank()


def on_root[T](action: Callable[[], T]) -> T:
    """Let rank 0 alone do something. Every rank gets its result, or its error."""
    with Ranks(world()) as ranks:
        return ranks.on_root(action)


# Markup is off so that brackets in a user's names stay text: style with rich.text.Text or style=.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, quiet=not is_root())
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, quiet=not is_root(), stderr=True)


def warn(message: object) -> None:
    err.print(f"Warning: {message}", style="yellow")


def load_specimen(id_or_path: str, settings: list[str] | None) -> "Specimen":
    """Find a specimen and apply --set. Its note keeps the changes, since its id and test results stay."""
    from ..specimens.database import find_specimen
    from ..specimens.specimen_file import parse_settings, with_values

    specimen = find_specimen(id_or_path)
    if not settings:
        return specimen
    note = f"{specimen.note} Changed with --set: {'; '.join(settings)}.".strip()
    return with_values(specimen, {"note": note} | parse_settings(settings))


def load_slabs(name: str, columns: list[str] | None, skip_bad_rows: bool, **reading: Any) -> "Table":
    """Find the slabs that an argument names: a table, a specimen file, a database id or a set."""
    from ..specimens.database import find_slabs

    table = find_slabs(name, columns=columns or (), skip_bad_rows=skip_bad_rows, **reading)
    if columns and table.reading is None:
        raise InputError(
            "--column", columns[0], f"is for a CSV or xlsx table, and {name} is none; leave it out"
        )
    return table


def changed_table(table: "Table", settings: list[str] | None) -> "Table":
    """Apply --set to each slab."""
    from ..specimens.specimen_file import parse_settings
    from ..specimens.tables.changes import changed

    if not (values := parse_settings(settings or ())):
        return table
    note = f"changed with --set, so not the slab that was tested: {'; '.join(settings or ())}"
    entries = tuple(changed(entry, values) for entry in table.entries)
    if len({entry.id for entry in entries}) < len(entries):
        raise InputError("--set", "id", "would give several slabs one id; leave it out")
    return replace(table, entries=entries, notes=(note, *table.notes))


def tables_read(table: "Table") -> list[dict[str, Any]]:
    """The value of the JSON key `tables`."""
    return [table.reading] if table.reading else []


def load_parameters(path: Path | None) -> "ParameterSet | None":
    from ..materials.parameters import read_parameters

    return read_parameters(path) if path else None


def emit_json(document: Any, indent: int | None = 2) -> None:
    """Print one JSON document, from rank 0 alone."""
    if is_root():
        sys.stdout.write(json_text(document, indent))
        sys.stdout.flush()
