"""Solve many cases, each on one process, in a folder that any later or parallel run can take up.

The missing cases are dealt to the ranks, longest first. A rank that has done its own takes those that others
have not begun. Each case is claimed in the folder, so no rank is a master, and other jobs can join in.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ...fe.core.ranks import Ranks
from ...fe.result import SUMMARISED, Result
from ...fe.version import law_key, model_version
from ...files.errors import InputError, MachineError
from ...files.notices import announce, log
from ...specimens.checking import for_simulation
from ...specimens.model import Specimen
from .claims import Claims, unfinished_claims
from .cracks import crack_record
from .jobs import alive
from .rows import CaseRow, Line, Progress
from .store import Store

# The simulation reads none of these, so changing them keeps a stored result.
_LABELS = {"id", "series", "source", "note", "print_units", "measured"}
_OF_THE_MACHINE = (MachineError, MemoryError, OSError, ImportError)  # these say nothing of a case
_CURVE = ("deflection_mm", "load_kN", "bar_microstrain", "rotation_mrad")


@dataclass(frozen=True)
class Case:
    id: str
    specimen: Specimen
    mesh: str = "default"
    slower: float = 1.0
    parameters: Any = None  # a ParameterSet; None is the calibrated one
    inputs: dict[str, Any] = field(default_factory=dict)  # copied into the case's row
    backend: str = "compiled"
    law: Any = None  # a user's ConcreteLaw; None is ours


@dataclass(frozen=True)
class Run:
    """One row per case, in the order given. `solved` counts this job's solves, failed ones included."""

    rows: list[CaseRow]
    solved: int
    reused: int


class Solver:
    """The finite-element model as the runner sees it. A subclass can stand in for it."""

    def version(self, case: Case) -> Any:
        """Everything beside the case's input that its result depends on."""
        from ...materials.parameters import default_parameters

        return [model_version(), asdict(case.parameters or default_parameters())]

    def seconds(self, case: Case) -> float:
        """Estimate the cost, or raise InputError for a case that cannot be solved."""
        from ...fe.cost import estimate

        slab = for_simulation(case.specimen)
        return estimate(slab, case.mesh, case.slower, case.parameters, case.backend, case.law).seconds

    def solve(self, case: Case, fields: bool) -> Result:
        from ...fe.simulation import simulate

        return simulate(
            case.specimen,
            mesh=case.mesh,
            slower=case.slower,
            parameters=case.parameters,
            fields=fields,
            backend=case.backend,
            law=case.law,
        )


def case_key(case: Case, solver: Solver, pictures: bool) -> str:
    specimen = case.specimen.model_dump(mode="json", exclude=_LABELS, exclude_none=True)
    parts = [specimen, case.mesh, float(case.slower), pictures, solver.version(case)]
    if case.backend != "compiled" or case.law is not None:
        parts += [case.backend, law_key(case.law)]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


def run_cases(
    cases: Sequence[Case],
    folder: str | Path,
    comm: Any = None,
    progress: Progress | None = None,
    *,
    pictures: bool = False,
    solver: Solver | None = None,
) -> Run:
    """Solve the cases that the folder lacks. Every rank of `comm` calls this and gets the same rows.

    A row holds the id, the case's `inputs`, the keys of `Result.summary()`, its `key` in the folder and
    `error`. A case that raises has its message there and no load, and the next run tries it again. A rank
    whose machine fails leaves its cases to the others, and the last to do so raises that fault.
    `progress(position, total, row)` is called on the rank that solved a case, with the case's place in the
    queue of missing ones. `pictures` also stores the cracks.
    """
    solver = solver or Solver()
    store = Store(folder)
    with Ranks(comm) as ranks:
        keys, queue = ranks.on_root(lambda: _plan(cases, store, solver, pictures, ranks.size))
        by_key = dict(zip(keys, cases, strict=True))
        positions = {key: position for position, key in enumerate(queue.attempts, start=1)}

        faults: list[Exception] = []  # this rank's own

        def work(job: str, able: list[int]) -> tuple[int, bool]:
            """Return how many cases this rank solved, and whether it can go on."""
            solved = 0
            for key in _share(queue, store, job, ranks, able, lambda: bool(faults) or ranks.stopped()):
                try:
                    record = _solve(by_key[key], solver, pictures)
                except _OF_THE_MACHINE as error:
                    faults.append(error)
                    if len(able) > 1:
                        log.warning("Rank %d takes no more cases. %s", ranks.rank, _told(error))
                    continue  # which gives the case back
                store.write(key, record)
                solved += 1
                if progress:
                    progress(positions[key], len(positions), _row(by_key[key], key, store))
            return solved, not faults

        solved, able, answering = 0, list(range(ranks.size)), 0
        with ExitStack() as stack:
            job = ranks.on_root(lambda: stack.enter_context(alive(store.folder))) if positions else ""
            while positions and len(able) != answering:  # the cases of a rank that gave up are dealt again
                answering, done = len(able), ranks.on_all(partial(work, job, able))
                solved += sum(count for count, _ in done)
                if not (able := [rank for rank, (_, sound) in enumerate(done) if sound]):
                    raise faults[0]
        rows = ranks.on_root(lambda: [_row(case, key, store) for case, key in zip(cases, keys, strict=True)])
    return Run(rows, solved, max(len(cases) - solved, 0))


def preview_cases(
    cases: Sequence[Case], seconds: Iterable[float], folder: str | Path | None, solver: Solver, pictures: bool
) -> list[Line]:
    """Each case with its time on one core, and whether the folder holds it."""
    lines = []
    for case, own_s in zip(cases, seconds, strict=True):
        record = None if folder is None else Store(folder).read(case_key(case, solver, pictures))
        cost = {"estimated_s": own_s, "stored": bool(record and not record["row"]["error"])}
        lines.append({"id": case.id, **case.inputs, **cost})
    return lines


def wall_seconds(seconds: Sequence[float], ranks: int) -> float:
    return max(sum(seconds) / ranks, max(seconds, default=0.0))


def stored_curve(folder: str | Path, row: CaseRow) -> dict[str, list[float]] | None:
    """Return the histories of a row's case. Older folders lack `rotation_mrad`."""
    return (Store(folder).read(row["key"]) or {}).get("curve")


@dataclass(frozen=True)
class _Queue:
    attempts: dict[str, str | None]  # the missing keys in order, each with the attempt that failed, if any
    suspects: frozenset[str]  # processes keep dying on these


def _plan(
    cases: Sequence[Case], store: Store, solver: Solver, pictures: bool, ranks: int
) -> tuple[list[str], _Queue]:
    keys = [case_key(case, solver, pictures) for case in cases]
    store.create()
    begun, missing = unfinished_claims(store), []
    for key, case in dict(zip(keys, cases, strict=True)).items():
        record = store.read(key)
        if record and not record["row"]["error"]:
            continue
        try:
            seconds = solver.seconds(case)
        except InputError:
            seconds = 0.0  # the solve raises it again, and it is recorded then
        missing.append((begun[key] >= 2, -seconds, key, record["attempt"] if record else None))
    announce(f"Solving {len(missing)} case(s)", wall_seconds([-own for _, own, _, _ in missing], ranks))
    suspects = frozenset(key for suspect, _, key, _ in missing if suspect)
    return keys, _Queue({key: attempt for *_, key, attempt in sorted(missing)}, suspects)


def _share(
    queue: _Queue, store: Store, job: str, ranks: Ranks, able: list[int], stopped: Callable[[], bool]
) -> Iterator[str]:
    """Yield the cases that fall to this rank. It answers for its own, whoever solves them."""
    if ranks.rank not in able:
        return

    def missing(key: str) -> bool:
        record = store.read(key)
        return record is None or record["attempt"] == queue.attempts[key]

    claims, order = Claims(store, job, missing), list(queue.attempts)
    own = order[able.index(ranks.rank) :: len(able)]
    # A case that keeps taking its process down goes last, so that the others get done.
    yield from claims.take([key for key in own if key not in queue.suspects], stopped)
    # One listing, because hundreds of ranks that each ask after every case would swamp a file server.
    passed = store.keys() - {key for key, attempt in queue.attempts.items() if attempt}
    yield from claims.take([key for key in order if key not in passed], stopped)
    yield from claims.take(own, stopped, wait=True)


def _solve(case: Case, solver: Solver, pictures: bool) -> dict[str, Any]:
    try:
        result = solver.solve(case, pictures)
        return {
            "row": {**result.summary(), "error": None},
            "curve": {name: getattr(result.curve, name, None) for name in _CURVE},
            "cracks": crack_record(result.fields) if pictures and result.fields else None,
        }
    except _OF_THE_MACHINE:
        raise
    except Exception as error:
        return {"row": failed_row(_told(error))}


def _told(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def failed_row(message: str) -> CaseRow:
    """The keys of `simulate`, for a case that gave no result."""
    nothing: Any = dict.fromkeys(SUMMARISED) | {
        name: {} for name in ("checks", "gauges", "defaults", "settings")
    }
    verdict: CaseRow = {"failure_mode": "none", "trusted": False, "advice": [message], "warnings": []}
    return {**nothing, **verdict, "V_interval_reason": "the case was not solved", "error": message}


def _row(case: Case, key: str, store: Store) -> CaseRow:
    record = store.read(key)
    if record is None:
        raise InputError(
            "folder", str(store.folder), f"the record of {case.id} has gone; run the command again"
        )
    found: Any = {"id": case.id} | case.inputs | record["row"]
    return {**found, "id": case.id, "V_test_kN": case.specimen.measured.V_kN, "key": key}
