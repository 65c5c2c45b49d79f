"""The folder that holds one simulation's result: claiming it, filling it and reading it back."""

import atexit
import dataclasses
import math
import os
import platform
import shutil
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from ...fe.result import Check, Curve, Result
from ...files.errors import InputError, argument
from ...files.locking import Lock
from ...files.release import VERSION
from ...files.stored import stored_json
from ...files.writing import write_json, write_text, writing_to
from ...specimens.details import details_of
from ...specimens.model import Specimen
from ...specimens.specimen_file import to_toml
from .curve import curve_text
from .paraview import FIELD_FILES, STEPS, described, read_fields, write_fields

FORMAT = "punchfe-result"
FORMAT_VERSION = 1
RESULT, SPECIMEN, CURVE, PAGE = "result.json", "specimen.toml", "curve.csv", "report.html"

_COMPANIONS = (SPECIMEN, CURVE, PAGE, STEPS, *FIELD_FILES)
_LOCK, _WAITING = ".punchfe.lock", ".punchfe.new"
_LIBRARIES = ("dolfinx", "petsc4py", "mpi4py", "gmsh", "numba", "numpy", "scipy", "meshio", "pyvista")
_LIMIT_MB = 50


@dataclasses.dataclass
class _Claim:
    lock: Lock
    overwrite: bool
    created: bool


_claims: dict[Path, _Claim] = {}


def claim_folder(path: str | Path, overwrite: bool = False) -> Path:
    """Reserve a folder before solving, until `save_result` has filled it or this process ends.

    Nothing is deleted here: even with `overwrite`, an earlier result stays until there is a new one.
    """
    folder = Path(path)
    with writing_to(argument("folder"), folder):
        key = folder.resolve()
        if folder.exists() and not folder.is_dir():
            raise InputError(argument("folder"), str(path), "is a file; name a folder")
        created = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        if key not in _claims:
            _claims[key] = _Claim(_lock(folder), overwrite, created)
        _claims[key].overwrite = overwrite
        try:
            _check_room(folder, overwrite)
        except InputError:
            _release(key)
            raise
    return folder


def save_result(
    result: Result, path: str | Path, overwrite: bool = False, *, then: Callable[[Path], object] | None = None
) -> Path:
    """Write a result's numbers, then its fields, into a folder, and return the path of `result.json`.

    The folder is claimed here unless `claim_folder` has done so. `then` is given the folder of the new
    files, to add the page. An earlier result stays whole until all of that is on the disk.
    """
    key = Path(path).resolve()
    folder = claim_folder(path, overwrite or (key in _claims and _claims[key].overwrite))
    earlier, waiting = (folder / RESULT).exists(), folder / _WAITING
    target, field = waiting if earlier else folder, argument("folder")
    try:
        with writing_to(field, folder, ". The earlier result there is unchanged" * earlier):
            shutil.rmtree(waiting, ignore_errors=True)  # a run that was killed may have left it
            target.mkdir(exist_ok=True)
            write_json(target / RESULT, _document(result), indent=1)
            write_text(target / SPECIMEN, to_toml(result.specimen))
            write_text(target / CURVE, curve_text(result.curve))
            if result.fields is not None:
                write_fields(result.fields, target)
            if then:
                then(target)
        if earlier:
            with writing_to(field, folder):
                _swap(waiting, folder)
    finally:
        shutil.rmtree(waiting, ignore_errors=True)
        _release(key)
    return folder / RESULT


def load_result(path: str | Path) -> Result:
    """Read a result from its folder or its `result.json`. It has fields if their files are still there."""
    file = Path(path) / RESULT if Path(path).is_dir() else Path(path)
    with _opened(file) as document:
        return _result(document, file.parent)


def _swap(waiting: Path, folder: Path) -> None:
    """Renaming needs no room. An earlier run's page or fields never stand beside the new numbers."""
    for name in _COMPANIONS:
        (folder / name).unlink(missing_ok=True)
    for name in (RESULT, *_COMPANIONS):
        if (waiting / name).exists():
            (waiting / name).replace(folder / name)


def _lock(folder: Path) -> Lock:
    """Some clusters' file systems have no locks, so the folder is checked again before saving."""
    lock = Lock(folder / _LOCK)
    if not lock.acquire(wait=False):
        remedy = "another run is writing there; wait for it or choose another folder"
        raise InputError(argument("folder"), str(folder), remedy)
    return lock


def _release(folder: Path) -> None:
    claim = _claims.pop(folder)
    claim.lock.release(remove=True)
    if claim.created:
        with suppress(OSError):
            folder.rmdir()  # succeeds only if the run left nothing


@atexit.register
def _release_all() -> None:
    for folder in list(_claims):
        _release(folder)


def _check_room(folder: Path, overwrite: bool) -> None:
    taken = [name for name in (RESULT, *_COMPANIONS) if os.path.lexists(folder / name)]
    if not taken:
        return
    try:
        with _opened(folder / RESULT):
            pass
    except InputError as error:
        cause = f"its {RESULT} {error.remedy}" if RESULT in taken else f"its {taken[0]} belongs to no result"
        remedy = f"{cause.partition(';')[0]}. It is never replaced: move it or choose another folder"
        raise InputError(argument("folder"), str(folder), remedy) from None
    if not overwrite:
        remedy = f"holds an earlier result; choose another folder, or pass {argument('overwrite', True)}"
        raise InputError(argument("folder"), str(folder), remedy)


def _opened(file: Path) -> AbstractContextManager[dict[str, Any]]:
    if file.is_file() and file.stat().st_size > _LIMIT_MB * 1e6:
        raise InputError("result", str(file), f"is larger than the limit of {_LIMIT_MB} MB")
    return stored_json("result", file, FORMAT, FORMAT_VERSION, "simulate")


def _document(result: Result) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **result.summary(),
        "checks": {name: vars(check) | {"passed": check.passed} for name, check in result.checks.items()},
        "saved": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": _versions(),
        "specimen": result.specimen.model_dump(mode="json", exclude_none=True),
        "fields": result.fields and described(result.fields),
        "curve": dataclasses.asdict(result.curve),
    }


def _result(document: dict[str, Any], folder: Path) -> Result:
    """What an earlier release did not store keeps its default."""

    def number(value: float | None) -> float:
        return math.nan if value is None else float(value)

    def column(values: Any) -> Any:
        if isinstance(values, dict):
            return {name: column(one) for name, one in values.items()}
        return None if values is None else np.array(values, dtype=float)

    names = {field.name for field in dataclasses.fields(Result)}
    values = {name: _frozen(value) for name, value in document.items() if name in names}
    values |= {key: number(document[key]) for key in ("V_kN", "deflection_mm", "bar_microstrain")}
    values |= {
        "specimen": Specimen.model_validate(document["specimen"]),
        "checks": {
            name: Check(number(check["value"]), number(check["limit"]), check["advice"])
            for name, check in document["checks"].items()
        },
        "curve": Curve(**column(document["curve"])),
        "fields": None,
    }
    if "My_kNm" not in document:  # every column was free then
        along_x, along_y = details_of(values["specimen"]).eccentricity_mm
        values |= {"My_kNm": values["V_kN"] * along_x / 1000, "Mx_kNm": values["V_kN"] * along_y / 1000}
    stored = document["fields"]
    if stored and all((folder / name).is_file() for name in FIELD_FILES):
        values["fields"] = read_fields(folder, {name: _frozen(value) for name, value in stored.items()})
    return Result(**values)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _versions() -> dict[str, str]:
    """A site's own DOLFINx may have no package record, so a loaded module is asked first."""
    versions = {"punchfe": VERSION, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = getattr(sys.modules.get(name), "__version__", None) or metadata.version(name)
    return versions
