"""The plan of a slab without openings: rings of quadrangles round the column, as grids that Gmsh fills."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ...specimens.details import Details
from .grading import Grading, Rings
from .mesher import Mesher, Sketch
from .quads import COLUMN, PANEL, SLAB, Quads

type Point = tuple[float, float]

THINNEST = 0.5  # of the first ring: a smaller set-back is meshed as none
TAN_OCTANT = math.tan(math.pi / 8)


class _Patches:
    """Four-sided grids that share their points and curves."""

    def __init__(self) -> None:
        self.sketch = Sketch()
        self.zones: list[int] = []
        self._points: dict[Point, int] = {}
        self._curves: dict[tuple[int, int], int] = {}

    def _point(self, at: Point) -> int:
        key = (round(at[0], 6) + 0.0, round(at[1], 6) + 0.0)
        if key not in self._points:
            self.sketch.points.append(at)
            self._points[key] = len(self.sketch.points)
        return self._points[key]

    def _curve(self, start: Point, end: Point, cells: int, arc: bool = False, ratio: float = 1.0) -> int:
        a, b = self._point(start), self._point(end)
        if (a, b) not in self._curves:
            self.sketch.curves.append((a, b, self._point((0.0, 0.0)) if arc else 0, cells, ratio))
            self._curves[a, b], self._curves[b, a] = len(self.sketch.curves), -len(self.sketch.curves)
        return self._curves[a, b]

    def add(
        self,
        zone: int,
        inner: tuple[Point, Point],
        outer: tuple[Point, Point],
        cells: int,
        rings: Rings,
        arcs: tuple[bool, bool] = (False, False),
    ) -> None:
        """The patch between two curves, with `cells` along them and `rings` from one to the other."""
        loop = [
            self._curve(inner[0], outer[0], rings.count, ratio=rings.ratio),
            self._curve(*outer, cells, arcs[1]),
            -self._curve(inner[1], outer[1], rings.count, ratio=rings.ratio),
            -self._curve(*inner, cells, arcs[0]),
        ]
        self.sketch.surfaces.append([loop])
        self.zones.append(zone)


def _outline(shape: str, half: Point, axis: int, share: float) -> Point:
    """A point of an outline's first quadrant: on the axis at share 0, at the corner at share 1."""
    if shape == "circular":
        out, side = (half[0] * f(share * math.pi / 4) for f in (math.cos, math.sin))
    elif shape == "octagonal":
        out, side = {0.0: (1.0, 0.0), 0.5: (1.0, TAN_OCTANT), 1.0: (0.5**0.5, 0.5**0.5)}[share]
        out, side = out * half[0], side * half[0]
    else:
        out, side = half[axis], share * half[1 - axis]
    return (out, side) if axis == 0 else (side, out)


@dataclass(frozen=True)
class _Step:
    """Rings out to an outline, on the sides that it has."""

    zone: int
    shape: str
    half: Point
    rings: Rings
    sides: tuple[bool, ...] = (True, True)


def _steps(details: Details, grading: Grading, signs: Point) -> list[_Step]:
    """A free edge takes the place of the ring that is nearest to it, and cuts off those beyond."""
    x, y = (
        high if sign > 0 else max(high, -low)
        for sign, low, high in zip(signs, details.low_mm, details.high_mm, strict=True)
    )
    steps = [
        *(
            _Step(PANEL if b.in_panel else SLAB, details.column_shape, b.half_mm, b.rings)
            for b in grading.belts
        ),
        _Step(SLAB, details.slab_shape, (x, y), grading.far),
    ]
    if details.column_shape == "circular":
        return steps
    column = np.array(details.column_mm) / 2
    setback = np.where(np.array(details.setback_mm) < THINNEST * grading.face_mm, 0.0, details.setback_mm)
    if setback.any():
        starts = [column, *(np.array(step.half) for step in steps)]
        steps = [
            _Step(step.zone, step.shape, tuple(start + share * (step.half - start)), Rings(1, 1.0))
            for start, step in zip(starts, steps, strict=False)
            for share in step.rings.ends
        ]
    halves, kept = np.array([step.half for step in steps]), [len(steps)] * 2
    for axis in np.flatnonzero(np.logical_and(details.free_edge, np.less(signs, 0))):
        edge = column[axis] + setback[axis]
        kept[axis] = int(np.abs(halves[:, axis] - edge).argmin()) + 1 if setback[axis] else 0
        halves[max(kept[axis] - 1, 0) :, axis] = edge
    return [
        _Step(step.zone, step.shape, (half[0], half[1]), step.rings, tuple(number < count for count in kept))
        for number, (step, half) in enumerate(zip(steps, halves.tolist(), strict=True))
    ]


def _add_quadrant(patches: _Patches, details: Details, grading: Grading, signs: Point) -> None:
    column, shape = (details.column_mm[0] / 2, details.column_mm[1] / 2), details.column_shape
    round_column, steps = shape == "circular", _steps(details, grading, signs)
    core = (column[0] - grading.core_mm, column[1] - grading.core_mm)
    spans = list(itertools.pairwise((0.0, 0.5, 1.0) if details.slab_shape == "octagonal" else (0.0, 1.0)))

    def signed(x: float, y: float) -> Point:
        return signs[0] * x, signs[1] * y

    def side(shape: str, half: Point, axis: int, span: tuple[float, float]) -> tuple[Point, Point]:
        """Part of an outline."""
        start, end = (signed(*_outline(shape, half, axis, share)) for share in span)
        return start, end

    nx, ny = (count // len(spans) for count in grading.along)
    for (x0, x1), (y0, y1) in itertools.product(spans, spans):
        low, high = ((signed(x0 * core[0], y * core[1]), signed(x1 * core[0], y * core[1])) for y in (y0, y1))
        patches.add(COLUMN, low, high, nx, Rings(ny, 1.0))
    for axis, span in itertools.product((0, 1), spans):
        cells, inner = (ny, nx)[axis], side(shape, column, axis, span)
        under = side("rectangular", core, axis, span)
        patches.add(COLUMN, inner, under, cells, grading.core, (round_column, False))
        for step in (step for step in steps if step.sides[axis]):
            outer = side(step.shape, step.half, axis, span)
            patches.add(step.zone, inner, outer, cells, step.rings, (round_column, step.shape == "circular"))
            inner = outer


def ring_quads(details: Details, grading: Grading, mirrored: tuple[bool, bool], mesher: Mesher) -> Quads:
    patches = _Patches()
    for x, y in itertools.product(*[(1.0,) if mirror else (1.0, -1.0) for mirror in mirrored]):
        _add_quadrant(patches, details, grading, (x, y))
    points, corners = mesher(patches.sketch)
    if not all(corners):
        raise RuntimeError("Gmsh could not mesh the rings round the column")
    zones = np.repeat(patches.zones, [len(own) for own in corners])
    return Quads.of(np.array(points), np.concatenate(corners), zones)
