"""A column that is given by its corners. Shapely is imported where it is needed, as most slabs have none."""

import math
from collections.abc import Sequence
from typing import Any

from .model import Specimen
from .parts import Hole, Point

type Corners = tuple[Point, ...]
type Box = tuple[Point, Point]  # the least and the greatest x and y

STRAIGHT = 1e-6  # the sine of a turn that makes no corner


def sides_of(corners: Sequence[Point]) -> list[tuple[Point, Point]]:
    return list(zip(corners, [*corners[1:], *corners[:1]], strict=True))


def _twice_swept(a: Point, b: Point) -> float:
    return a[0] * b[1] - a[1] * b[0]


def _is_corner(before: Point, at: Point, after: Point) -> bool:
    a, b = (at[0] - before[0], at[1] - before[1]), (after[0] - at[0], after[1] - at[1])
    return (
        abs(_twice_swept(a, b)) > STRAIGHT * math.hypot(*a) * math.hypot(*b) or a[0] * b[0] + a[1] * b[1] < 0
    )


def area_of(corners: Sequence[Point]) -> float:
    """Negative if they run clockwise."""
    return sum(_twice_swept(*side) for side in sides_of(corners)) / 2


def tidied(points: Sequence[Point]) -> Corners:
    """The true corners, anticlockwise from the least, so that one shape has one form however it was typed."""
    sides = sides_of([(round(x, 6) + 0.0, round(y, 6) + 0.0) for x, y in points])
    sides = [(a, b) for a, b in sides if a != b]
    corners = [a for number, (a, b) in enumerate(sides) if _is_corner(sides[number - 1][0], a, b)]
    if area_of(corners) < 0:
        corners.reverse()
    first = corners.index(min(corners)) if corners else 0
    return (*corners[first:], *corners[:first])


def box_of(corners: Corners, size_mm: Point = (0.0, 0.0)) -> Box:
    """Round the corners or, where there are none, round a column of this size."""
    xs, ys = zip(
        *corners or [(-size_mm[0] / 2, -size_mm[1] / 2), (size_mm[0] / 2, size_mm[1] / 2)], strict=True
    )
    return (min(xs), min(ys)), (max(xs), max(ys))


def size_of(corners: Corners) -> Point:
    low, high = box_of(corners)
    return high[0] - low[0], high[1] - low[1]


def corners_of(specimen: Specimen) -> Corners:
    """None for a rectangle that is centred on the axis, which is an ordinary column."""
    corners = tidied(specimen.column.outline_mm or ())
    return () if len(corners) == 4 and len({(abs(x), abs(y)) for x, y in corners}) == 1 else corners


def centroid_of(corners: Corners) -> Point:
    sides = [(a, b, _twice_swept(a, b)) for a, b in sides_of(corners)]
    sixfold = 6 * area_of(corners) or math.inf
    x, y = (sum((a[axis] + b[axis]) * swept for a, b, swept in sides) / sixfold for axis in (0, 1))
    return x, y


def shape_of(hole: Hole) -> Any:
    import shapely

    (x, y), (length, width) = hole.centre_mm, hole.size_mm
    if hole.shape == "circular":
        return shapely.Point(x, y).buffer(length / 2, quad_segs=64)
    return shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)


def gap_mm(corners: Corners, hole: Hole) -> float:
    """The shortest way between the two. Where they overlap it is negative, and about as deep as that."""
    import shapely

    column, other = shapely.Polygon(corners), shape_of(hole)
    shared = column.intersection(other)
    return float(-2 * shared.area / shared.length if shared.area else column.distance(other))
