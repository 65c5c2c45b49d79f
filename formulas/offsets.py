"""Perimeters that Shapely draws at a distance round some points, and runs on to the slab's free edges.

Shapely is imported inside the functions, since a plain slab never needs it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import dist, hypot, inf
from typing import Any

from ..specimens.outline import Corners
from ..specimens.parts import Point

Piece = tuple[Point, Point]

FAR_MM = 1e6  # where an edge lies that cuts nothing
SLIVER_MM = 0.01  # rounding leaves shorter lines where a tangent passes through a corner
CHORDS = 64  # to a quarter circle, which is then short by 0.003 %


@dataclass(frozen=True)
class Perimeter:
    """The pieces that carry shear. The other fields describe the perimeter with no opening."""

    pieces: tuple[Piece, ...]
    uncut_mm: float
    centroid_mm: Point
    widths_mm: Point
    area_mm2: float
    fits: bool = True  # within the slab
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, inside: Any, concrete: Any, counted: Any, kept: Any) -> "Perimeter":
        """Round the area `inside`. Of the lines that are `counted`, the openings leave those `kept`."""
        line = inside.exterior.intersection(concrete)
        left, bottom, right, top = line.bounds
        parts = [part for part in getattr(kept, "geoms", [kept]) if part.length > SLIVER_MM]
        pieces = tuple(piece for part in parts for piece in pairwise(part.coords) if dist(*piece) > 1e-6)
        widths, area = (right - left, top - bottom), inside.intersection(concrete).area
        return cls(pieces, counted.length, line.centroid.coords[0], widths, area)

    @property
    def length_mm(self) -> float:
        return sum(dist(*piece) for piece in self.pieces)

    @property
    def cut_centroid_mm(self) -> Point:
        x, y = (sum(dist(a, b) * (a[axis] + b[axis]) / 2 for a, b in self.pieces) for axis in (0, 1))
        return x / self.length_mm, y / self.length_mm

    @property
    def kept(self) -> float:
        """The share that the openings and the edges leave."""
        return self.length_mm / self.uncut_mm


def _hull(points: Sequence[Point], edges: Point, past_mm: float) -> Any:
    import shapely

    points = [*points, *((edges[0] - past_mm, y) for _, y in points if edges[0] > -FAR_MM)]
    points += [(x, edges[1] - past_mm) for x, _ in points if edges[1] > -FAR_MM]
    return shapely.MultiPoint(points).convex_hull


def enclosed(points: Sequence[Point], edges: Point, distance_mm: float, square: bool) -> Any:
    """The area within the shortest line at that distance. Drawn out past an edge, it crosses it square on.

    `edges` are the x and the y of the free edges, and `square` gives the line sharp corners.
    """
    style = "mitre" if square else "round"
    return _hull(points, edges, 1.0).buffer(distance_mm, quad_segs=CHORDS, join_style=style)


def without_long_sides(
    line: Any,
    column: Sequence[Point],
    legs: Sequence[Point],
    edges: Point,
    distance_mm: float,
    longest_mm: float,
) -> Any:
    """Keep what lies within half of `longest_mm`, along the perimeter, of a leg or a straight side's end."""
    import shapely

    ends = shapely.points([*_hull(column, edges, 0.0).exterior.coords, *legs])
    radius = hypot(distance_mm, longest_mm / 2)
    return line.intersection(shapely.union_all(shapely.buffer(ends, radius, quad_segs=CHORDS)))


@lru_cache(maxsize=256)  # a code asks for one several times
def perimeter_round(
    column: Corners, edges: Point, distance_mm: float, square: bool = False, longest_mm: float = inf
) -> Perimeter:
    import shapely

    inside, concrete = enclosed(column, edges, distance_mm, square), shapely.box(*edges, FAR_MM, FAR_MM)
    counted = inside.exterior.intersection(concrete)
    if longest_mm < inf:
        counted = without_long_sides(counted, column, (), edges, distance_mm, longest_mm)
    return Perimeter.of(inside, concrete, counted, counted)


def elongation(column: Corners) -> float:
    """The longest dimension over the widest at right angles to it, as in ACI 318-19, Fig. R22.6.5.2.

    That would halve a wall's, so it is at least that of the smallest rectangle round the column.
    """
    import shapely

    (xa, ya), (xb, yb) = longest = max(((a, b) for a in column for b in column), key=lambda ends: dist(*ends))
    across = [(x * (yb - ya) - y * (xb - xa)) / dist(*longest) for x, y in column]
    box = shapely.Polygon(column).minimum_rotated_rectangle.exterior.coords
    short, long = sorted(dist(*side) for side in pairwise(box[:3]))
    return max(dist(*longest) / (max(across) - min(across)), long / short)
