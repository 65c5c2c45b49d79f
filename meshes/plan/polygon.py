"""The plan round a column of any outline: the same rings as round a rectangle, and Gmsh's cells in the rest.

The rings follow every side, so a re-entrant corner has the cells of a face. Gmsh fills the column's core,
the far slab, and any notch once it has become too narrow for another ring.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...files.errors import InputError
from ...materials.arrays import Array
from ...specimens.details import Details
from ..regions import regions_of
from .grading import ALONG, FAR_GROWTH, Grading, Rings
from .mesher import Mesher
from .patching import LEAST_SINE, patch_of
from .quads import COLUMN, SLAB, Numbers, Quads, corner_sines

FEWEST_ROUND = 24  # cells in a ring, as round a rectangle
ROUNDING = 0.005  # of d: a corner that stands out less is passed over
MITRE = 1.42  # ring widths by which a corner moves out; a sharper one than a square's is blunted
SHRINKING = 0.6  # of its length, which a side must keep from one ring to the next
SHAKE_MM = 0.01
SQUARE = 0.8  # rings end once they are this share as wide as their cells are long


@dataclass(frozen=True)
class _Front:
    """A ring's edge: its corners, anticlockwise, and the cells along the side that starts at each."""

    corners: Array
    counts: Numbers

    @cached_property
    def sides(self) -> Array:
        return np.roll(self.corners, -1, axis=0) - self.corners

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(self.sides, axis=1)

    @cached_property
    def turns(self) -> Array:
        """At each corner, in radians; negative at a re-entrant one."""
        ways = self.sides @ np.array([1, 1j])
        return np.angle(ways / np.roll(ways, 1))

    @property
    def cell_mm(self) -> float:
        return float(self.lengths.sum() / self.counts.sum())

    @cached_property
    def points(self) -> Array:
        rows = zip(self.corners, self.sides, self.counts, strict=True)
        return np.vstack([start + np.outer(np.arange(count) / count, side) for start, side, count in rows])

    @classmethod
    def of(cls, corners: Array, cells: Array) -> "_Front":
        """With about so many cells along each side, and an even number in all, as quadrangles need."""
        counts = np.maximum(cells.round(), 1).astype(np.int64)
        counts[(cells / (counts + 1)).argmax()] += counts.sum() % 2
        return cls(corners, counts)

    def moved(self, by_mm: float) -> "_Front":
        """Outwards, or inwards by a negative width."""
        normals = self.sides[:, ::-1] * [1, -1] / self.lengths[:, None]
        ways = (normals + np.roll(normals, 1, axis=0)) / (1 + np.cos(self.turns))[:, None]
        longest = np.where(self.turns * by_mm > 0, MITRE, np.inf)
        blunting = np.minimum(longest / np.linalg.norm(ways, axis=1), 1.0)
        return replace(self, corners=self.corners + by_mm * blunting[:, None] * ways)

    def kept_by(self, other: "_Front") -> Array:
        """The share of each side's length."""
        return (other.sides * self.sides).sum(axis=1) / self.lengths**2

    def can_become(self, other: "_Front") -> bool:
        return bool(self.kept_by(other).min() > SHRINKING and shapely.Polygon(other.corners).is_valid)

    def closes(self, width_mm: float) -> bool:
        """Whether another ring would leave too little of a notch for sound cells."""
        open_enough = shapely.Polygon(self.moved(width_mm + self.cell_mm / 4).corners).is_valid
        return bool(self.turns.min() < -1e-9 and not (open_enough and self.can_become(self.moved(width_mm))))

    def bridged(self, width_mm: float) -> tuple["_Front", Array]:
        """With a side straight across the notch that closes fastest, and the points round that notch."""
        kept, inward = self.kept_by(self.moved(width_mm)), self.turns < -1e-9
        start = int(np.where(inward, np.minimum(kept, np.roll(kept, 1)), np.inf).argmin())
        while inward[start]:
            start -= 1
        own = _Front(np.roll(self.corners, -start, axis=0), np.roll(self.counts, -start))
        end = 1 + int(np.roll(inward, -start)[1:].argmin())
        count = (
            round(math.dist(own.corners[0], own.corners[end]) / (own.lengths / own.counts)[:end].min()) or 1
        )
        round_notch = int(own.counts[:end].sum())
        count += (count + round_notch) % 2
        front = _Front(np.vstack([own.corners[:1], own.corners[end:]]), np.r_[count, own.counts[end:]])
        return front, np.vstack([own.points[:round_notch], front.points[count:0:-1]])


type _Cells = Array  # (quads, 4, 2)


def _are_sound(cells: _Cells) -> bool:
    return bool(len(cells) and corner_sines(cells).min() >= LEAST_SINE)


def _ring(inner: _Front, outer: _Front) -> _Cells:
    a, b = inner.points, outer.points
    return np.stack([a, b, np.roll(b, -1, axis=0), np.roll(a, -1, axis=0)], axis=1)


def _filled(mesher: Mesher, *loops: Array) -> _Cells:
    """None if Gmsh finds none."""
    if not shapely.Polygon(loops[0], loops[1:]).is_valid:
        return np.empty((0, 4, 2))
    # Gmsh settles a tie between equal cells by their addresses in memory, and a regular outline is all ties.
    chance = np.random.default_rng(0)
    patch = patch_of([loop + chance.uniform(-SHAKE_MM, SHAKE_MM, loop.shape) for loop in loops], mesher)
    return np.concatenate([*loops, patch.inner_mm])[patch.corners]


def _face(details: Details, grading: Grading) -> _Front:
    """Its cells are shared out by the sides' lengths at half a depth from the column."""
    column = shapely.Polygon(details.outline_mm).exterior.simplify(ROUNDING * details.d_mm)
    bare = _Front(np.array(column.coords[:-1]), np.ones(len(column.coords) - 1, np.int64))
    fans = details.d_mm / 4 * bare.turns.clip(0)
    lengths = bare.lengths + fans + np.roll(fans, -1)
    return _Front.of(bare.corners, lengths / min(ALONG * grading.cell_mm, lengths.sum() / FEWEST_ROUND))


def _rim(details: Details, grading: Grading, front: _Front) -> _Front:
    regions = regions_of(details)
    corners = np.array(regions.slab.polygon().exterior.coords[:-1])
    if details.slab_shape == "circular":
        corners = corners[::4]
    sides = _Front(corners, np.ones(len(corners), np.int64))
    sizes = SQUARE * grading.size_mm(regions.from_column_mm(corners + sides.sides / 2))
    return _Front.of(corners, sides.lengths / np.maximum(sizes, front.cell_mm))


def _column(face: _Front, grading: Grading, mesher: Mesher) -> list[_Cells]:
    """Rings inwards, and the core. Where that is too slender for sound cells, it takes the last rings too."""
    fronts, depth = [face], shapely.Polygon(face.corners).area / face.lengths.sum()
    rings = Rings.over(depth, grading.face_mm, FAR_GROWTH / grading.plan)
    for width in depth * np.diff(rings.ends, prepend=0):
        if not fronts[-1].can_become(inner := fronts[-1].moved(-width)):
            break
        fronts.append(inner)
    while not _are_sound(core := _filled(mesher, fronts[-1].points)) and len(fronts) > 1:
        fronts.pop()
    return [*(_ring(inner, outer) for outer, inner in itertools.pairwise(fronts)), core]


def _slab(face: _Front, details: Details, grading: Grading, mesher: Mesher) -> list[_Cells]:
    belt, front, cells, slab = grading.belts[0], face, [], regions_of(details).slab
    widths = [*(belt.reach_mm * np.diff(belt.rings.ends, prepend=0))]
    widths += [belt.size_mm * grading.far.ratio ** (ring + 0.5) for ring in range(grading.far.count)]
    for number, width in enumerate(widths):
        if number >= belt.rings.count and width > SQUARE * front.cell_mm:
            break
        while front.closes(width):
            front, notch = front.bridged(width)
            cells.append(_filled(mesher, notch))
        outer = front.moved(width)
        if slab.distance_mm(outer.corners).max() > -outer.cell_mm / 2:
            break
        cells.append(_ring(front, outer))
        front = outer
    return [*cells, _filled(mesher, _rim(details, grading, front).points, front.points)]


def polygon_quads(details: Details, grading: Grading, mesher: Mesher) -> Quads:
    face = _face(details, grading)
    column, slab = _column(face, grading, mesher), _slab(face, details, grading, mesher)
    if not all(map(_are_sound, column + slab)):
        remedy = "no sound cells fit it; leave out its sharpest corners and its narrowest notches"
        raise InputError("column.outline_mm", None, remedy)
    points, corners = np.unique(np.concatenate(column + slab).reshape(-1, 2), axis=0, return_inverse=True)
    zones = np.repeat([COLUMN, SLAB], [sum(map(len, own)) for own in (column, slab)])
    return Quads.of(points, corners.reshape(-1, 4), zones)
