"""A table's slab with other values, as `with_values` takes them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...files.errors import InputError
from ..checks.limits import LIMITS
from ..model import Measured
from ..model_keys import LABELS, all_keys, read_key
from ..model_values import as_meant, kind_of
from ..specimen_file import with_values
from .columns import SLAB_COLUMNS
from .entry import Entry

_OF_A_ROW = {c.key for c in SLAB_COLUMNS if c.key and not c.feature} - {
    "bars.spacing_mm",
    "bars.y.spacing_mm",
}
_NEEDED = ("column.c1_mm", "bars.depth_mm", "bars.material", "concrete.fc_MPa", "concrete.fcu_MPa")
_REPLACES = {"concrete.fc_MPa": "concrete.fcu_MPa", "concrete.fcu_MPa": "concrete.fc_MPa"}


def changed(entry: Entry, typed: Mapping[str, Any]) -> Entry:
    """Return the slab with other values at dotted keys. It is then not the slab that was tested."""
    values = dict(read_key(key, value) for key, value in typed.items())
    if any(key.partition(".")[0] not in LABELS for key in values):
        entry = entry.with_keys({"measured": Measured()})
    entry = entry.with_keys({"assumed": tuple(key for key in entry.assumed if key not in values)})
    try:
        whole = entry.specimen(simulated=False)
    except InputError as error:
        return _changed_in_part(entry, values, error)
    return replace(entry, given=with_values(whole, {"note": entry.note, **typed}))


def _changed_in_part(entry: Entry, values: Mapping[str, Any], obstacle: InputError) -> Entry:
    """A slab that cannot be a specimen takes only the keys that a row could have given it."""
    keys: dict[str, Any] = {}
    for key, value in values.items():
        if key not in _OF_A_ROW or key.startswith("measured") or (value is None and key in _NEEDED):
            raise InputError(key, value, f"cannot be set for {entry.id}, which is incomplete: {obstacle}")
        kind = kind_of(all_keys()[key])
        try:
            meant = as_meant(value, kind)
            keys[key] = kind(meant) if meant is not None and kind in (float, int) else meant
        except ValueError as error:
            raise InputError(key, value, "must be a number" if kind in (float, int) else str(error)) from None
        if value is not None and (limit := LIMITS.get(key)) and not limit.usual.holds(keys[key]):
            hints = limit.hints(keys[key])[:1]
            if hints or not limit.holds(keys[key]):
                raise InputError(key, value, "; ".join([f"must be {limit.usual}", *hints]))
        if key in _REPLACES:
            keys[_REPLACES[key]] = None
    return entry.with_keys(keys)
