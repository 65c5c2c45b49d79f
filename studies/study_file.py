"""The study file: a base specimen and the series that vary it."""

import builtins
import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from ..files.errors import InputError
from ..files.text import read_text
from ..formulas import find_method
from ..formulas.expression import VARIABLES, parse_condition, variables_of
from ..specimens.connection import connection_of
from ..specimens.database import find_specimen
from ..specimens.model import Specimen
from ..specimens.model_values import as_meant
from ..specimens.specimen_file import parse_toml, read_specimen, specimen_from_dict
from .batch.runner import Case
from .ratios import RATIOS, spelt, understood, value_of, vary
from .sampling import sample_points
from .study import Series, Study, refuse_cases

FORMAT_VERSION = 1
LIMIT_CASES = 20_000
_LEAST_KEPT = 1 / 50  # of a sample's points, under its condition

Values = dict[str, Any]


def _dotted(table: Any, own: Collection[str] = ()) -> Any:
    """Return a table by dotted keys, properly spelt. `own` are its keys that are not a specimen's.

    TOML reads an unquoted `concrete.fc_MPa` as a table in a table; quoted or not, it is one key here.
    """
    if not isinstance(table, dict):
        return table
    flat: Values = {}
    left = list(table.items())
    while left:
        key, value = left.pop(0)
        if key.lower() not in own and isinstance(value, dict):
            left[:0] = [(f"{key}.{name}", item) for name, item in value.items()]
            continue
        key, value = (key.lower(), value) if key.lower() in own else understood(key, value)
        if key in flat:
            raise InputError(key, None, "is given twice; keep one")
        flat[key] = value
    return flat


Dotted = BeforeValidator(_dotted)
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Lists = Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], Dotted]
Positive = Annotated[float, Field(gt=0)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _spelt_keys(cls, table: Any) -> Any:
        if cls.model_config["extra"] == "allow" or not isinstance(table, dict):
            return _dotted(table, cls.model_fields)
        lowered = {key.strip().lower(): value for key, value in table.items()}
        if len(lowered) < len(table):
            raise InputError("keys", list(table), "name one key twice, in different letter case; keep one")
        return lowered


class _Sample(_Table):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, tuple[float, float]]
    count: int = Field(gt=0)
    seed: int = Field(default=0, ge=0)
    log: Annotated[Names, AfterValidator(lambda keys: [spelt(key) for key in keys])] = []
    where: str = ""


class _Case(_Table):
    model_config = ConfigDict(extra="allow")
    id: str = ""
    base: str | Values | None = None
    published: dict[Literal["V_kN", "deflection_mm", "bar_microstrain", "stiffness_kN_per_mm"], Positive] = {}


class _Series(_Table):
    name: str = ""
    against: Annotated[
        Names, AfterValidator(lambda keys: [k if k in VARIABLES else spelt(k) for k in keys])
    ] = []
    ids: Names = []
    set: Annotated[Values, Dotted] = {}
    cases: builtins.list[_Case] = []
    list: Lists = {}
    grid: Lists = {}
    sample: _Sample | None = None

    def size(self) -> int:
        listed = max(map(len, self.list.values()), default=1)
        blocks = [len(self.cases) or 1, listed, self.sample.count if self.sample else 1]
        return math.prod([*blocks, *map(len, self.grid.values())])

    def varies(self) -> bool:
        return bool(self.cases or self.list or self.grid or self.sample)


class _Study(_Series):
    format_version: Literal[1] = 1
    title: str = ""
    note: str = ""
    base: str | Values | None = None
    mesh: Annotated[Literal["coarse", "default", "fine"], BeforeValidator(lambda v: str(v).lower())] = (
        "default"
    )
    slower: Positive = 1.0
    methods: Names = []
    published_by: str = "published FE"
    series: builtins.list[_Series] = []


def read_study(path: str | Path) -> Study:
    """Read a study file, and check every case of it."""
    data = parse_toml(read_text(path, limit_MB=10.0), path)
    if "name" not in map(str.lower, data):
        data["name"] = Path(path).stem.encode(errors="replace").decode()
    return study_from_dict(data, Path(path).parent)


def study_from_dict(data: Mapping[str, Any], folder: str | Path = ".") -> Study:
    """Build a study from the tables of a study file. A base that names a file is looked for in `folder`."""
    file = _validated(data)
    name = file.name or "study"
    find_base = _base_finder(Path(folder))
    specimens: dict[str, Specimen] = {}
    ids_of: dict[Specimen, str] = {}
    given: dict[str, Values] = {}
    published: dict[str, dict[str, float]] = {}
    faults: list[tuple[str, InputError]] = []
    series: list[Series] = []
    varied: dict[str, None] = {}

    for number, block in enumerate(file.series or [file], start=1):
        title = block.name or (f"series{number}" if file.series else name)
        if title in (earlier.name for earlier in series):
            raise InputError("series.name", title, "is used twice; give each series its own name")
        ids = []
        for index, (case, label, values) in enumerate(_expand(file, block, find_base)):
            chosen = block.ids[index] if block.ids else label
            case_id = chosen or f"{title}-{index + 1:0{len(str(block.size()))}d}"
            base = find_base(case.base or file.base)
            try:
                slab = vary(base, file.set | block.set | values)
            except InputError as error:
                shown = ", ".join(f"{key} = {value}" for key, value in values.items())
                faults.append((f"{case_id} ({shown})" if shown else case_id, error))
                continue
            case_id = case_id if chosen else ids_of.get(slab, case_id)
            if specimens.setdefault(case_id, slab) != slab:
                raise InputError("id", case_id, "names two different slabs; give each its own id")
            ids_of.setdefault(slab, case_id)
            given[case_id] = given.get(case_id, {}) | values
            published[case_id] = published.get(case_id, {}) | {str(k): v for k, v in case.published.items()}
            ids.append(case_id)
        keys = _varied_keys(block)
        varied |= dict.fromkeys([*keys, *block.against])
        series.append(
            Series(title, tuple(block.against or keys), tuple(dict.fromkeys(ids)), bool(block.sample))
        )
    refuse_cases(faults)

    cases = []
    for case_id, slab in specimens.items():
        inputs = {key: _input(slab, key, given[case_id]) for key in varied}
        cases.append(
            Case(case_id, slab.model_copy(update={"id": case_id}), file.mesh, file.slower, None, inputs)
        )
    for key in (key for block in file.series or [file] for key in block.against):
        if not any(isinstance(case.inputs[key], int | float | str | list) for case in cases):
            raise InputError("against", key, "no case has it; name a dotted key, a ratio or a variable")
    methods = tuple(find_method(method).name for method in file.methods)
    published = {case_id: values for case_id, values in published.items() if values}
    return Study(
        name, tuple(cases), tuple(series), file.title, file.note, methods, file.published_by, published
    )


def _input(slab: Specimen, key: str, given: Values) -> Any:
    """A value as the specimen understood it. Sizes are rounded, so a ratio stays as it was given."""
    return float(as_meant(given[key], float)) if key in given and key in RATIOS else value_of(slab, key)


def _validated(data: Mapping[str, Any]) -> _Study:
    version = data.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError("format_version", version, "is newer than this punchfe reads; upgrade punchfe")
    if "slab" in data and "base" not in data:
        raise InputError(
            "base", None, 'is missing; this is a specimen file, which a study names in base = "..."'
        )
    try:
        file = _Study.model_validate(data)
    except ValidationError as error:
        raise _explained(error) from None
    if file.series and (file.varies() or file.ids or file.against):
        raise InputError("series", None, "with [[series]], write [series.grid] and the like, not [grid]")
    blocks = file.series or [file]
    if (total := sum(block.size() for block in blocks)) > LIMIT_CASES:
        raise InputError(
            "cases", total, f"are more than the limit of {LIMIT_CASES}; use a sample, or split it"
        )
    for block in blocks:
        if not block.varies() and not file.series:
            raise InputError("study", None, "varies nothing; add a [list], [grid], [sample] or [[cases]]")
        if block.ids and len(block.ids) != block.size():
            raise InputError("ids", block.ids, f"give one for each of the {block.size()} cases")
        if len(set(map(len, block.list.values()))) > 1:
            lengths = {key: len(values) for key, values in block.list.items()}
            raise InputError("list", lengths, "lists move in step, so give them one length, or use a [grid]")
        keys = _varied_keys(block)
        for key in keys:
            if keys.count(key) > 1:
                raise InputError(key, None, "is varied twice in one series; keep one of the two")
    return file


def _explained(error: ValidationError) -> InputError:
    first = error.errors()[0]
    if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
        return cause
    place = [str(part + 1) if isinstance(part, int) else part for part in first["loc"]]
    remedy = first["msg"][0].lower() + first["msg"][1:]
    if first["type"] == "extra_forbidden":
        table = _Series if place[0] == "series" else _Study
        remedy = f"is not a key of a study here; use {', '.join(table.model_fields)}"
    elif "sample" in place[:-1] and place[place.index("sample") + 1] not in _Sample.model_fields:
        place, remedy = place[: place.index("sample") + 2], "give its range as [least, greatest]"
    elif first["type"] in ("list_type", "too_short"):
        remedy = "give one value or more in square brackets; [[series]] and [[cases]] take double ones"
    return InputError(".".join(place), None if first["type"] == "missing" else first["input"], remedy)


def _varied_keys(block: _Series) -> list[str]:
    listed = dict.fromkeys(key for case in block.cases for key in case.model_extra or {})
    return [*listed, *block.list, *block.grid, *((block.sample.model_extra or {}) if block.sample else ())]


def _base_finder(folder: Path) -> Callable[[str | Values | None], Specimen]:
    @cache
    def named(name: str) -> Specimen:
        return read_specimen(folder / name) if (folder / name).is_file() else find_specimen(name)

    tables: dict[int, Specimen] = {}

    def find(base: str | Values | None) -> Specimen:
        if base is None:
            raise InputError(
                "base", None, "is missing; give a database id, a specimen file or a [base] table"
            )
        try:
            if isinstance(base, str):
                return named(base)
            if id(base) not in tables:
                tables[id(base)] = specimen_from_dict(base)
            return tables[id(base)]
        except InputError as error:
            raise InputError(f"base: {error.field}", error.value, error.remedy) from None

    return find


def _expand(
    file: _Study, block: _Series, find_base: Callable[[Any], Specimen]
) -> Iterator[tuple[_Case, str, Values]]:
    """Yield every combination of the series' blocks: the listed case, its id if any, and the values."""
    in_step = [dict(zip(block.list, row, strict=True)) for row in zip(*block.list.values(), strict=True)]
    grid = [dict(zip(block.grid, row, strict=True)) for row in itertools.product(*block.grid.values())]
    for case, listed, node in itertools.product(block.cases or [_Case()], in_step or [{}], grid):
        values = (case.model_extra or {}) | listed | node
        label = case.id and "-".join([case.id, *map(str, (listed | node).values())])
        if block.sample is None:
            yield case, label, values
            continue
        points = _sampled(block.sample, find_base(case.base or file.base), file.set | block.set | values)
        for number, point in enumerate(points, start=1):
            yield case, label and f"{label}-{number}", values | point


def _sampled(sample: _Sample, base: Specimen, fixed: Values) -> list[Values]:
    ranges = sample.model_extra or {}
    if not ranges:
        raise InputError("sample", None, "has no ranges; add one such as concrete.fc_MPa = [25, 80]")
    for key in (*ranges, *sample.log):
        if key not in ranges:
            raise InputError("sample.log", key, "name only keys that the sample has a range for")
        low, high = ranges[key]
        if not low < high or (key in sample.log and low <= 0):
            raise InputError(f"sample.{key}", [low, high], "give [least, greatest], above 0 on a log scale")
    points = sample_points(ranges, sample.seed, sample.log)
    if not sample.where:
        return list(itertools.islice(points, sample.count))

    condition = parse_condition(sample.where, "sample.where")
    kept: list[Values] = []
    for tried, point in enumerate(points, start=1):
        try:
            variables = variables_of(connection_of(vary(base, fixed | point)))
        except InputError:
            kept.append(point)  # a bad case is reported, never passed over
        else:
            for name in set(condition.variables) - set(variables):
                raise InputError("sample.where", sample.where, f"the base specimen does not give {name}")
            if condition(variables):
                kept.append(point)
        if len(kept) == sample.count:
            break
        if len(kept) + 10 < tried * _LEAST_KEPT:
            raise InputError("sample.where", sample.where, "holds for almost no point; narrow the ranges")
    return kept
