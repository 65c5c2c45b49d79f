"""The record of one method's answer for one slab."""

from typing import Any

from ..studies.batch.rows import CaseRow, Number

Figures = dict[str, Any]  # statistics, as the JSON document holds them


class Row(CaseRow, total=False):
    """Only the simulation's has all the keys of a case, and the measurements."""

    method: str
    governs: str
    reason: str  # why a formula gives no number
    values: dict[str, float]
    curve: tuple[tuple[float, float], ...] | None
    series: str
    lower_bound: bool
    kind: str  # what keeps the slab from being pooled with plain ones
    apart: bool
    ratio: Number  # test over predicted
    calibration: bool  # the parameters were fitted with its series
    assumed: list[str]
    observed_mode: str | None
    observed_microstrain: Number
    observed_deflection_mm: Number
    observed_rotation_mrad: Number
    observed_cone_angle_deg: Number
    gauge_deflection_mm: Number
    curve_error: Number
    curves: dict[str, list[list[float]]]
    curves_along: str  # "rotation", where they are not drawn against the deflection
