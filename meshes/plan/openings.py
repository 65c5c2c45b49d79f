"""Openings as holes in the plan. The rings are cleared round each, and Gmsh fills the gap to its edge.

The failure load depends a little on the pattern of cells, and an opening is judged against the plain slab.
So every cell that is not next to an opening stays as it is there.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...files.errors import InputError
from ...materials.arrays import Array
from ...specimens.details import Details
from ...specimens.parts import Hole
from .cutouts import TOUCH_MM, Cutouts
from .grading import Grading
from .infill import Infill
from .mesher import Mesher
from .patching import GOOD_SINE, LEAST_SINE, Patch, patch_of
from .quads import COLUMN, Numbers, Quads, corner_sines, edge_key, edges_of

# Tried in turn until the cells are good: how many of its own lengths an edge that stays must lie from an
# opening, and a factor on the size of the new cells. The column keeps its own cells in the first ones.
SPARING = [(0.5, 1.0), (0.8, 1.0), (0.3, 1.0), (1.3, 1.0), (0.5, 0.8), (0.8, 1.3)]
TRIALS = SPARING + [(clear, size) for size in (1.0, 0.7, 1.3, 0.5) for clear in (0.6, 1.3, 2.5)]


def _slid(quads: Quads, cutouts: Cutouts) -> tuple[Quads, NDArray[np.bool_]]:
    """Move points along the zones' outlines to where openings meet them. Mark the quads where none can."""
    points, pinned, stuck = quads.points_mm.copy(), set(), np.zeros(len(quads.corners), bool)
    edges = edges_of(quads.corners)
    outlines = set()
    for zone in cutouts.zones:
        counts = Counter(edge_key(a, b) for a, b in edges[quads.zone == zone].reshape(-1, 2).tolist())
        outlines |= {edge for edge, count in counts.items() if count == 1}
    outline = np.array(sorted(outlines))
    for point in np.unique(outline).tolist():
        ways = points[outline[(outline == point).any(axis=1)]].sum(axis=1) - 2 * points[point]
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        if len(ways) != 2 or ways[0] @ ways[1] > -0.9:  # a corner, or a meeting of outlines
            pinned.add(point)
    concrete = [area.difference(cutouts.removed[zone]) for zone, area in cutouts.zones.items()]
    corners = np.unique(shapely.get_coordinates(concrete), axis=0)
    removed = shapely.union_all(list(cutouts.removed.values()))
    lines = shapely.linestrings(quads.points_mm[outline])
    corners = corners[shapely.dwithin(shapely.points(corners), removed, TOUCH_MM)]
    # A point of the plan that merely lies along an opening's side is free to move.
    passing = KDTree(points).query(corners)[0] < TOUCH_MM
    passing &= KDTree(shapely.get_coordinates(removed)).query(corners)[0] > TOUCH_MM
    for corner in corners[~passing]:
        away = shapely.distance(shapely.Point(corner), lines)
        if away.min() > TOUCH_MM:
            continue
        edge = outline[away.argmin()]
        gaps = np.linalg.norm(points[edge] - corner, axis=1)
        point = edge[gaps.argmin()]
        if point not in pinned:
            points[point] = corner
        elif gaps.min() > cutouts.tolerance_mm(corner):
            stuck |= np.isin(quads.corners, edge).sum(axis=1) == 2
            continue
        pinned.add(point)
    return replace(quads, points_mm=points), stuck


@dataclass(frozen=True)
class _Trial:
    quads: Quads
    sines: Array  # the worst near each opening


class _Cutter:
    def __init__(self, quads: Quads, details: Details, grading: Grading, mesher: Mesher) -> None:
        self.quads, self.cut = _slid(quads, Cutouts(quads, details, grading))
        # Sliding a point changes a round outline a little, and with it the slivers.
        self.cutouts, self.mesher = Cutouts(self.quads, details, grading), mesher
        corners = self.quads.corners_mm
        self.cut |= (
            corner_sines(corners).min(axis=1)
            < np.minimum(corner_sines(quads.corners_mm).min(axis=1), GOOD_SINE) - 1e-9
        )
        for zone, void in self.cutouts.removed.items():
            self.cut |= (quads.zone == zone) & shapely.dwithin(shapely.polygons(corners), void, TOUCH_MM)
        lines = shapely.linestrings(self.quads.points_mm[edges_of(quads.corners)])
        # A small opening among large cells clears less, so that it leaves the slab as stiff as it was.
        lengths = shapely.length(lines)[..., None]
        lengths = np.minimum(lengths, np.sqrt(2 * lengths * self.cutouts.across_mm))
        self.clearance = (self.cutouts.distances_mm(lines) / lengths).min(axis=1)
        self._patches: dict[bytes, Patch] = {}

    def trial(self, numbers: Numbers) -> _Trial:
        """Mesh with these of the TRIALS, one for each opening."""
        quads, (clear, factors) = self.quads, np.array(TRIALS)[numbers].T
        spared = (quads.zone == COLUMN)[:, None] & (numbers < len(SPARING))
        cleared = self.cut | ((self.clearance < clear) & ~spared).any(axis=1)
        infill, sines = Infill(quads, cleared, self.cutouts), np.ones(len(numbers))
        regions = infill.divided(factors)
        points, corners, zones = infill.points, [quads.corners[~cleared]], [quads.zone[~cleared]]
        for zone, loops in regions:
            rim = np.concatenate(loops)
            if (key := points[rim].tobytes()) not in self._patches:
                self._patches[key] = patch_of([points[loop] for loop in loops], self.mesher)
            patch = self._patches[key]
            corners.append(np.concatenate([rim, len(points) + np.arange(len(patch.inner_mm))])[patch.corners])
            zones.append(np.full(len(patch.corners), zone))
            points = np.concatenate([points, patch.inner_mm])
            if len(patch.corners):
                own = points[corners[-1]]
                np.minimum.at(sines, self.cutouts.nearest(own.mean(axis=1)), corner_sines(own).min(axis=1))
            else:
                sines[self.cutouts.nearest(points[rim])] = -np.inf
        made = Quads.of(points, np.concatenate(corners), np.concatenate(zones))
        sines[self.cutouts.nearest(made.slits_mm())] = -np.inf
        return _Trial(made, sines)


def _standard_view(details: Details, mirrored: tuple[bool, bool]) -> tuple[Details, Array]:
    """Turn and mirror the openings into one chosen position, so that mirror images get the same cells."""
    if details.outline_mm:
        return details, np.eye(2)
    pairs = [details.size_mm, details.low_mm, details.column_mm, details.free_edge, mirrored]
    square = all(x == y for x, y in pairs + ([details.panel.size_mm] if details.panel else []))
    signs = [
        (1, -1)[: 1 + (not flush and not mirror)]
        for flush, mirror in zip(details.free_edge, mirrored, strict=True)
    ]
    views = []
    for order, flips in itertools.product(([0, 1], [1, 0])[: 1 + square], itertools.product(*signs)):
        matrix = np.eye(2)[:, order] * flips
        holes = [
            replace(
                hole,
                centre_mm=tuple(hole.centre_mm @ matrix + 0.0),
                size_mm=tuple(hole.size_mm @ abs(matrix)),
            )
            for hole in details.openings
        ]
        rows = [(*hole.centre_mm, *hole.size_mm, hole.shape) for hole in holes]
        views.append(
            (sorted(rows), [holes[i] for i in sorted(range(len(rows)), key=rows.__getitem__)], matrix)
        )
    _, holes, matrix = max(views, key=lambda view: view[0])
    return replace(details, openings=tuple(holes)), matrix


def with_edges_as_openings(details: Details) -> Details:
    """A larger slab, from which openings cut the free edges. Only a rectangle's rings can end on one."""
    if details.column_shape == "rectangular" and not details.outline_mm:
        return details
    free, edge, high = np.array(details.free_edge), np.array(details.low_mm), np.array(details.high_mm)
    beyond = np.maximum(high + edge, 2 * details.d_mm) if not details.outline_mm else high - details.faces_mm
    low, holes = edge - free * beyond, []
    for axis in np.flatnonzero(free):
        start, end = low - details.d_mm, np.where(np.arange(2) == axis, edge, high + details.d_mm)
        holes.append(Hole("rectangular", tuple(end - start), tuple((start + end) / 2)))
    if not holes:
        return details
    return replace(
        details, low_mm=tuple(low), size_mm=tuple(high - low), openings=(*details.openings, *holes)
    )


def cut_openings(
    quads: Quads, details: Details, grading: Grading, mirrored: tuple[bool, bool], mesher: Mesher
) -> Quads:
    standard, matrix = _standard_view(details, mirrored)
    cutter = _Cutter(quads, standard, grading, mesher)
    numbers, trials = np.zeros(len(details.openings), np.int64), []
    for wanted in np.linspace(GOOD_SINE, GOOD_SINE / 2, len(TRIALS)):
        trials.append(cutter.trial(numbers))
        if trials[-1].sines.min() >= wanted:
            break
        numbers = numbers + (trials[-1].sines < wanted)
    best = max(trials, key=lambda trial: trial.sines.min())
    if best.sines.min() < LEAST_SINE:
        centre = standard.openings[best.sines.argmin()].centre_mm @ matrix.T
        number = np.abs(np.array([hole.centre_mm for hole in details.openings]) - centre).sum(axis=1).argmin()
        if number >= len(details.specimen.openings or ()):
            remedy = (
                "no sound cells fit along the free edge; use a finer mesh, or change it by a few millimetres"
            )
            raise InputError("column.setback_mm", details.setback_mm[0], remedy)
        remedy = "no sound cells fit round this opening; use a finer mesh, or move it by a few millimetres"
        raise InputError(f"openings.{number}.centre_mm", list(details.openings[number].centre_mm), remedy)
    return best.quads.mapped(matrix.T)
