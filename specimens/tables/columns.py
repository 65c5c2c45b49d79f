"""The columns of a table of slabs: their spellings from `data/columns.toml`, and their ranges."""

import tomllib
from collections.abc import Iterator, Mapping, MutableMapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..checks.connection import DEPTH
from ..checks.limits import LIMITS, Limit

Values = MutableMapping[str, Any]  # a row's cells, by the names and in the units of its columns
_NONE = Limit(0, 0)


@dataclass(frozen=True, eq=False)
class Column:
    """A text, a choice or, with `kind`, a number in `unit`. `columns.toml` explains the other fields."""

    name: str
    symbols: str = ""
    phrases: str = ""
    weak: str = ""
    maybe: str = ""
    vague: str = ""
    pattern: str = ""
    unless: str = ""
    key: str = ""
    kind: str | None = None
    unit: str = ""
    limit: Limit = _NONE
    bare_limit: Limit = _NONE  # where the header names no unit
    usual: float = 0.0
    choices: Mapping[str, str] = field(default_factory=dict)
    feature: str = ""
    amount: bool = False
    optional: bool = False

    @property
    def stem(self) -> str:
        """Its name without the unit."""
        return self.name.removesuffix(f"_{self.unit}") if self.unit else self.name


_KINDS = {"mm": "length", "m": "length", "mm2": "area", "MPa": "stress", "GPa": "stress", "kN": "force"}
_KINDS |= {"kNm": "moment", "pct": "ratio", "microstrain": "strain", "mrad": "rotation", "deg": "angle"}
_RANGES = {**LIMITS, "effective depth": DEPTH}


def data(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / f"{name}.toml").read_text(encoding="utf-8"))


def columns_in(name: str) -> Iterator[Column]:
    tables = data(name)
    for own, fields in tables.items():
        if like := fields.pop("like", None):
            fields["choices"] = tables[like]["choices"] | fields.get("choices", {})
        if (unit := own.rpartition("_")[2]) in _KINDS:
            fields = {"kind": _KINDS[unit], "unit": unit} | fields
        if "kind" in fields:
            given = fields.pop("range", None) or fields["key"]
            limit = _RANGES[given] if isinstance(given, str) else Limit(**given)
            fields["limit"] = limit = limit.times(fields.pop("times", 1))
            fields["bare_limit"] = replace(limit, **fields.pop("bare", {}))
        yield Column(own, **fields)


SLAB_COLUMNS = tuple(columns_in("columns"))
