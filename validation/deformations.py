"""Simulated deflections, rotations, cone angles and curves beside the measured ones."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..specimens.database import record
from ..specimens.details import details_of
from ..specimens.model import Specimen
from ..specimens.specimen_file import with_values
from ..specimens.tables.entry import Entry
from ..studies.batch.rows import CaseRow
from .rows import Figures, Row

# The label, and the keys of the simulated and the measured value in a row.
MEASURES = {
    "deflection": ("Deflection (mm)", "gauge_deflection_mm", "observed_deflection_mm"),
    "rotation": ("Rotation (mrad)", "rotation_mrad", "observed_rotation_mrad"),
    "cone_angle": ("Cone angle (degrees)", "cone_angle_deg", "observed_cone_angle_deg"),
    "bar_strain": ("Bar strain (microstrain)", "bar_microstrain", "observed_microstrain"),
}
POINTS_KEPT = 150
_INNER, _OUTER = "column", "slab"


def with_gauges(entry: Entry) -> Specimen:
    """The specimen, with deflection gauges where its laboratory had them: at the column, and further out."""
    specimen, known = entry.specimen(), record(entry)
    if not known.gauge:
        return specimen
    details, radius = details_of(specimen), known.gauge_radius_mm or 0.0
    diagonal = (radius / math.sqrt(2),) * 2
    inner, outer = {
        "diagonal": ((details.column_mm[0] / 2, 0.0), [diagonal]),
        "circle": ((0.0, 0.0), [(radius, 0.0), (0.0, radius), diagonal, (-diagonal[0], diagonal[1])]),
    }.get(known.gauge, ((0.0, 0.0), list(details.bearings_mm)))
    points = {_INNER: inner} | {f"{_OUTER}{number}": point for number, point in enumerate(outer)}
    gauges = [{"name": name, "kind": "deflection", "point_mm": point} for name, point in points.items()]
    return with_values(specimen, {"gauges": gauges})


def _between_gauges_mm(entry: Entry, row: CaseRow) -> float:
    """The deflection at the peak. A user's is taken to be the column's, as the curve has it."""
    read = (row.get("gauges") or {}) if record(entry).gauge else {}
    outer = [value for name, value in read.items() if name.startswith(_OUTER)]
    return float(read[f"{_INNER}_mm"] - statistics.fmean(outer) if outer else row["deflection_mm"])


def needs_curve(entry: Entry) -> bool:
    return bool(entry.measured.curve or entry.measured.deflection_mm or record(entry).rotation_curve)


def observations(entry: Entry, row: CaseRow, curve: Mapping[str, Sequence[float]] | None) -> Row:
    """The keys that set a slab's measurements beside its simulation."""
    measured = entry.measured
    found: Row = {
        "observed_mode": measured.failure_mode,
        "observed_microstrain": measured.bar_microstrain,
        "observed_deflection_mm": measured.deflection_mm,
        "observed_rotation_mrad": measured.rotation_mrad,
        "observed_cone_angle_deg": measured.cone_angle_deg,
    }
    if not curve or not len(curve["load_kN"]):
        return found
    if (turning := record(entry).rotation_curve) and curve.get("rotation_mrad"):
        found |= _side_by_side(turning, _points(curve, "rotation_mrad")) | {"curves_along": "rotation"}
    points = _points(curve, "deflection_mm")
    peak_mm = _between_gauges_mm(entry, row)
    # A stored curve has the column's deflection alone.
    points[:, 0] *= peak_mm / (row["deflection_mm"] or 1.0)
    zero_mm = _deflection_at(points, record(entry).zeroed_at_kN)
    points[:, 0] -= zero_mm
    found["gauge_deflection_mm"] = peak_mm - zero_mm
    if measured.curve:
        found |= _side_by_side(measured.curve, points)
    return found


def _points(curve: Mapping[str, Sequence[float]], along: str) -> np.ndarray:
    points = np.array([curve[along], curve["load_kN"]], dtype=float).T
    finite: np.ndarray = points[np.isfinite(points).all(axis=1)]  # the store holds the others as null
    return finite


def _side_by_side(test: ArrayLike, points: np.ndarray) -> Row:
    curves = {"test": _thinned(np.array(test)), "fe": _thinned(points)}
    return {"curve_error": curve_error(test, points), "curves": curves}


def curve_error(test: ArrayLike, simulated: ArrayLike) -> float | None:
    """The rms difference in load at equal deformations, up to the earlier peak, over the test's peak load."""
    rising = [_rising(np.asarray(points, dtype=float)) for points in (test, simulated)]
    first, last = max(own[0, 0] for own in rising), min(own[-1, 0] for own in rising)
    if last <= first:
        return None
    places = np.linspace(first, last, 200)
    measured, found = (np.interp(places, *own.T) for own in rising)
    return float(np.sqrt(np.mean((found - measured) ** 2)) / rising[0][-1, 1])


def _rising(points: np.ndarray) -> np.ndarray:
    """The curve up to its peak, without the loops of any unloading."""
    points = points[: points[:, 1].argmax() + 1]
    return points[points[:, 0] >= np.maximum.accumulate(points[:, 0])]


def _deflection_at(points: np.ndarray, load_kN: float) -> float:
    return float(np.interp(load_kN, np.maximum.accumulate(points[:, 1]), points[:, 0])) if load_kN else 0.0


def _thinned(points: np.ndarray) -> list[list[float]]:
    kept = {*np.linspace(0, len(points) - 1, POINTS_KEPT).astype(int), points[:, 1].argmax()}
    thinned: list[list[float]] = points[sorted(kept)].round(3).tolist()
    return thinned


def measured_pairs(rows: Sequence[Row], measure: str) -> list[tuple[Row, float, float]]:
    """Each row that has both values, with the measured and the simulated one. A bound has no peak."""
    _, simulated, observed = MEASURES[measure]
    pairs: list[Any] = [
        (row, row.get(observed), row.get(simulated)) for row in rows if not row["lower_bound"]
    ]
    return [pair for pair in pairs if all(pair)]


def curve_summary(rows: Sequence[Row]) -> Figures:
    errors = [row["curve_error"] for row in rows if row.get("curve_error") is not None]
    return {"n": len(errors), "mean_error": statistics.fmean(errors) if errors else None}
