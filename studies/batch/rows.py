"""The record of one case, as studies, assessments and validations pass it on."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypedDict

if TYPE_CHECKING:
    from ...specimens.model import FailureMode

# Or None. Rows are sifted by their `error` or their `ratio` first, which a type checker cannot follow.
type Number = float | Any


class CaseRow(TypedDict, total=False):
    """It also holds the case's inputs, and the other keys of `Result.summary()`. Older folders lack some."""

    id: str
    key: str  # of its record in the folder
    error: str | None  # why it has no result
    V_kN: Number
    V_test_kN: Number
    V_interval_kN: list[float] | None
    V_interval_reason: str | None
    deflection_mm: Number
    bar_microstrain: Number
    load_factor: Number
    Mx_kNm: Number
    My_kNm: Number
    rotation_mrad: Number
    cone_angle_deg: Number
    stiffness_kN_per_mm: Number
    failure_mode: "FailureMode"
    failure_zone: str | None
    trusted: bool
    advice: list[str]
    warnings: list[str]
    expected: dict[str, Any] | None
    gauges: dict[str, float]
    defaults: dict[str, Any]
    settings: dict[str, Any]
    z: dict[str, float]  # an assessment's sample: the standard normal value of each input


Progress = Callable[[int, int, CaseRow], None]  # a case's place in the queue, the queue's length, its row
Line = dict[str, Any]  # of a table, whose columns depend on what was varied or asked for
