"""A JSON Schema of the specimen file, with which editors complete and check it as it is typed."""

import math
from typing import Any, get_args, get_origin

from .checks.limits import LIMITS, STRIP_LIMITS, Limit
from .key_units import SIZE, other_names
from .model import FORMAT_VERSION, Section, Specimen
from .model_values import kind_of

type Schema = dict[str, Any]

# Keys that are needed unless one of these others is given.
_EITHER = {"column.c1_mm": {"outline_mm": 1.0} | other_names("outline_mm")}
_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}


def specimen_schema() -> Schema:
    """It knows keys, choices and ranges. Only punchfe checks how they fit together."""
    schema = _table(Specimen, "")
    schema["properties"]["format_version"] = {"const": FORMAT_VERSION}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "punchfe specimen"} | schema


def _table(section: type[Section], prefix: str) -> Schema:
    properties, required, alternatives = {}, [], []
    for name, field in section.model_fields.items():
        names = {name: 1.0} | other_names(name)
        for own, size in names.items():
            properties[own] = (
                {"type": "string", "examples": ["#5", "15M", "T16"]}
                if own == SIZE
                else _value(field.annotation, prefix + name, size)
            )
        if field.is_required() and len(names) == 1:
            required.append(name)
        elif field.is_required() or prefix + name in _EITHER:
            names |= _EITHER.get(prefix + name, {})
            alternatives.append({"oneOf": [{"required": [own]} for own in names]})
    rules = {key: own for key, own in (("required", required), ("allOf", alternatives)) if own}
    return {"type": "object", "properties": properties, "additionalProperties": False} | rules


def _value(annotation: Any, key: str, size: float) -> Schema:
    kind = kind_of(annotation)
    if listed := next((own for own in (annotation, *get_args(annotation)) if get_origin(own) is tuple), None):
        item, *rest = get_args(listed)
        length = {} if rest == [...] else {"minItems": 1 + len(rest), "maxItems": 1 + len(rest)}
        numbered = f"{key}.0" if isinstance(kind, type) and issubclass(kind, Section) else key
        return {"type": "array", "items": _value(item, numbered, size)} | length
    if isinstance(kind, tuple):
        return {"enum": list(kind)}
    if issubclass(kind, Section):
        return _table(kind, f"{key}.")
    return {"type": _TYPES[kind]} | _range(key, size)


def _limits(key: str) -> list[Limit]:
    """For either material, and for strips as for slabs."""
    table, _, name = key.replace(".y.", ".").removeprefix("second_").partition(".")
    tables = (table, "steel", "frp") if table in ("bars", "shear_reinforcement") else (table,)
    return [own for t in tables for limits in (LIMITS, STRIP_LIMITS) if (own := limits.get(f"{t}.{name}"))]


def _range(key: str, size: float) -> Schema:
    if not (limits := _limits(key)):
        return {}
    low = min(-own.high if own.signed else 0 if own.zero else own.low for own in limits)
    high = max(own.high for own in limits)
    return {"minimum": -_rounded_up(-low / size), "maximum": _rounded_up(high / size)}


def _rounded_up(value: float) -> float:
    """To three digits."""
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 2)
    return float(f"{math.ceil(value / step - 1e-9) * step:.3g}")
