"""What the openings take out of the plan, as polygons that leave no sliver of concrete."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from ...materials.arrays import Array
from ...specimens.details import Details
from ...specimens.parts import Hole
from ..outlines import Outline
from ..regions import regions_of
from .grading import Grading, edge_size_mm
from .quads import COLUMN, Numbers, Quads

THINNEST = 0.4  # cells; concrete that is thinner than this beside an opening goes with the opening
CRUMB = 4.0  # cells; so does a piece with a smaller area
MERGE = 0.3  # cells; points that lie closer together become one
GROWTH = 0.6  # of new edges, for each mm from an opening
ROUND_SIDES = 2.5  # for each cell in the depth: 16 sides on the default mesh, unless the circle is small
TOUCH_MM = 0.01


def _polygon(hole: Hole, details: Details, plan: int) -> shapely.Polygon:
    """A circle has corners where it is widest in x and y, so that it touches what the real one does."""
    (x, y), (length, width) = hole.centre_mm, hole.size_mm
    if hole.shape == "rectangular":
        return shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
    size = edge_size_mm(details, plan, length, np.array(hole.centre_mm))
    sides = max(
        math.pi * length / float(size), min(ROUND_SIDES * plan, math.pi * length * plan / details.d_mm)
    )
    count = 4 * max(2, math.ceil(sides / 4))
    angles = 2 * math.pi * np.arange(count) / count
    return shapely.Polygon(hole.centre_mm + length / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))


def _swollen(shape: shapely.Geometry) -> shapely.Geometry:
    """By a hair's breadth, or rounding would leave a line of concrete where it touches an outline."""
    return shape.buffer(1e-5, join_style="mitre", mitre_limit=2)


def _without_slivers(zone: shapely.Geometry, holes: shapely.Geometry, cell_mm: float) -> shapely.Geometry:
    """The openings, with the thin ribs and the sharp wedges that they leave in a zone.

    Those are what a small disc cannot reach. It misses a square corner too, but over a shorter length.
    """
    radius = THINNEST * cell_mm / 2
    holes = _swollen(holes)
    concrete = zone.difference(holes)
    missed = shapely.get_parts(concrete.difference(concrete.buffer(-radius).buffer(1.02 * radius)))
    long = shapely.minimum_bounding_radius(missed) > 1.5 * radius
    slivers = shapely.convex_hull(missed[long & shapely.dwithin(missed, holes, 1e-3)])
    pieces = shapely.get_parts(concrete)
    crumbs = pieces[(shapely.area(pieces) < CRUMB * cell_mm**2) & (len(pieces) > 1)]
    return shapely.union_all([holes, *map(_swollen, (*slivers, *crumbs))])


class Cutouts:
    """The openings on one plan: what they remove from each zone, and the sizes of cells that they ask for."""

    def __init__(self, quads: Quads, details: Details, grading: Grading) -> None:
        self.details, self.grading = details, grading
        self.polygons = np.array([_polygon(hole, details, grading.plan) for hole in details.openings])
        self.across_mm = np.array([min(hole.size_mm) for hole in details.openings])
        holes, cells = shapely.union_all(self.polygons), shapely.polygons(quads.corners_mm)
        self.zones = {
            zone: shapely.union_all(cells[quads.zone == zone]) for zone in np.unique(quads.zone).tolist()
        }
        self.removed = {
            zone: shapely.Polygon() if zone == COLUMN else _without_slivers(area, holes, grading.cell_mm)
            for zone, area in self.zones.items()
        }

    def distances_mm(self, shapes: NDArray[np.object_]) -> Array:
        """(shapes, openings)."""
        return np.asarray(shapely.distance(np.asarray(shapes)[..., None], self.polygons))

    def nearest(self, points_mm: Array) -> Numbers:
        return self.distances_mm(shapely.points(points_mm)).argmin(axis=-1)

    def size_mm(self, points_mm: Array, factors: Array) -> Array:
        """Of new edges. Where a rib is narrow they are short, or its cells would be skewed."""
        details, grading, panel = self.details, self.grading, self.grading.panel
        regions, away = regions_of(details), self.distances_mm(shapely.points(points_mm))
        own = np.column_stack(
            [edge_size_mm(details, grading.plan, side, points_mm) for side in self.across_mm]
        )
        outlines = [
            regions.column,
            regions.slab,
            *([Outline.of(panel.shape, panel.size_mm)] if panel else []),
        ]
        others = [outline.distance_mm(points_mm) for outline in outlines]
        rib = np.sort(np.abs(np.column_stack([away, *others])), axis=1)[:, :2].sum(axis=1)
        widest = np.maximum(2 * rib, 1.5 * grading.cell_mm)[:, None]
        return (factors * np.minimum(own + GROWTH * away, widest)).min(axis=1)

    def tolerance_mm(self, point_mm: Array) -> float:
        """Points that lie closer together than this become one."""
        return MERGE * min(self.grading.cell_mm, float(self.across_mm[self.nearest(point_mm)]))
