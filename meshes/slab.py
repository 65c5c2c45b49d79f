"""Graded hexahedra: Gmsh's quadrangles in plan, stacked upright through drop panel, slab and stubs."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..materials.arrays import Array
from ..specimens import images
from ..specimens.details import Details
from ..specimens.parts import Point
from .plan.grading import Grading
from .plan.mesher import gmsh_session
from .plan.openings import cut_openings, with_edges_as_openings
from .plan.polygon import polygon_quads
from .plan.quads import COLUMN, PANEL, SLAB, Numbers, Quads
from .plan.rings import ring_quads
from .plan.strip import strip_quads
from .symmetry import symmetric_planes

PLATE_PER_SIDE = 1 / 3  # thick enough to be rigid
TOE = 0.03  # a sloping edge ends at this share of the panel's depth, so that its last cells keep 8 corners
# The corners of VTK's hexahedron in its own axes.
CORNERS = np.array([(x, y, z) for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float)


@dataclass(frozen=True)
class SlabMesh:
    """The modelled part of the specimen. z = 0 is the loaded face; a panel, stub or plate lies below it.

    Nodes stand in upright stacks. Their levels are flat, but for those that a panel's sloping edge squeezes.
    """

    points_mm: Array
    cells: Numbers  # corners in VTK's order, the lower four first
    in_slab: NDArray[np.bool_]  # the drop panel is part of the slab
    mirrored: tuple[bool, bool]
    bounds_mm: tuple[float, ...]  # of the slab's layers at the column, from the loaded to the tension face
    cell_mm: float  # about the cells' size beside the column
    quads: Quads
    nodes: Numbers  # (levels, points in plan) from the bottom up, with -1 where a stack does not reach
    slab_levels: slice  # the levels that belong to bounds_mm
    quad: Numbers  # under each cell

    @property
    def copies(self) -> int:
        """How many such parts make the whole specimen."""
        return 2 ** sum(self.mirrored)

    @cached_property
    def level(self) -> Numbers:
        """Of each node."""
        return np.nonzero(self.nodes >= 0)[0]

    @cached_property
    def stack(self) -> Numbers:
        """Each node's point in plan."""
        return np.nonzero(self.nodes >= 0)[1]

    @cached_property
    def layer(self) -> Numbers:
        """Each cell's layer between bounds_mm. A stub's cells get the nearest one."""
        above = self.level[self.cells[:, 0]] - self.slab_levels.start
        return np.clip(above, 0, len(self.bounds_mm) - 2)

    @cached_property
    def top(self) -> Numbers:
        """The node on the tension face at each point in plan."""
        return self.nodes[self.slab_levels][-1]

    @cached_property
    def _numbers(self) -> Numbers:
        numbers = np.full((len(self.bounds_mm) - 1, len(self.quads.corners)), -1)
        numbers[self.layer[self.in_slab], self.quad[self.in_slab]] = np.flatnonzero(self.in_slab)
        return numbers

    def locate(self, points_mm: Array) -> tuple[Numbers, Array]:
        """Each point's cell in the slab, and its local coordinates. One outside takes the nearest face."""
        bounds, (quad, local) = np.array(self.bounds_mm), self.quads.locate(points_mm[:, :2])
        z = np.where(self.quads.zone[quad] == SLAB, points_mm[:, 2].clip(1e-12), points_mm[:, 2])
        if len(below := np.flatnonzero(z < 0)) and bounds[0]:
            # A sloping edge squeezes the panel's layers evenly.
            face = self.points_mm[self.cells[self._numbers[0, quad[below]], :4], 2]
            z[below] *= bounds[0] / (corner_weights(local[below]) * face).sum(axis=1)
        layer = np.searchsorted(bounds[1:-1], z)
        height = 2 * (z - bounds[layer]) / np.diff(bounds)[layer] - 1
        return self._numbers[layer, quad], np.column_stack([local, height.clip(-1, 1)])


def corner_weights(local: Array) -> Array:
    """The shape functions of a cell, or with two coordinates those of a face, at points from -1 to 1."""
    axes = local.shape[1]
    return (1 + local[:, None] * CORNERS[: 2**axes, :axes]).prod(axis=2) / 2**axes


def _plan(details: Details, grading: Grading, mirrored: tuple[bool, bool]) -> Quads:
    """Gmsh meshes the least part that the concrete's own symmetry allows, so a half is half of the whole."""
    x, y = symmetric_planes(details, [images.FREE_EDGE, images.OPENINGS, images.OUTLINE])
    if details.strip:
        quads = strip_quads(grading)
    else:
        details = with_edges_as_openings(details)
        with gmsh_session() as mesher:
            if details.outline_mm:
                quads = polygon_quads(details, grading, mesher)
            else:
                quads = ring_quads(details, grading, (x, y), mesher)
            if details.openings:
                quads = cut_openings(quads, details, grading, (x, y), mesher)
    for axis in (0, 1):
        if (x, y)[axis] and not mirrored[axis]:
            quads = quads.unfolded(axis)
    return quads


def _stub_levels_mm(length_mm: float, cell_mm: float) -> Array:
    """From the slab outwards, with layers that double in thickness."""
    count = max(1, round(math.log2(1 + length_mm / cell_mm))) if length_mm else 0
    return length_mm * (2.0 ** np.arange(1, count + 1) - 1) / max(2**count - 1, 1)


def _panel_shares(quads: Quads, grading: Grading) -> Array:
    """How much of the panel's full depth lies under each point."""
    panel, shares = grading.panel, np.ones(len(quads.points_mm))
    if panel and panel.taper_mm:
        depths = np.array([panel.depth_at_mm(point) for point in quads.points_mm.tolist()])
        shares = np.maximum(depths / panel.depth_mm, TOE)
        shares[quads.corners[quads.zone == COLUMN]] = 1.0
    return shares


def mesh_slab(details: Details, grading: Grading, mirrored: tuple[bool, bool]) -> SlabMesh:
    quads = _plan(details, grading, mirrored)
    side = details.column_mm[0] if details.strip else min(details.column_mm)
    stub = PLATE_PER_SIDE * side if details.column_kind == "plate" else details.stub_mm
    stubs = (stub, details.far_stub_mm)
    return stacked(quads, grading.bounds_mm, grading.cell_mm, mirrored, stubs, _panel_shares(quads, grading))


def stacked(
    quads: Quads,
    bounds_mm: tuple[float, ...],
    cell_mm: float,
    mirrored: tuple[bool, bool] = (False, False),
    stubs_mm: Point = (0.0, 0.0),
    depths: Array | None = None,
) -> SlabMesh:
    """Layers on a plan. Those below z = 0 fill its panel, and at each point take the share `depths`."""
    bounds, depths = np.array(bounds_mm), np.ones(len(quads.points_mm)) if depths is None else depths
    below = bounds[0] - _stub_levels_mm(stubs_mm[0], cell_mm)[::-1]
    above = bounds[-1] + _stub_levels_mm(stubs_mm[1], cell_mm)
    levels = np.concatenate([below, bounds, above])
    # The outermost zone that each layer fills.
    within = [SLAB if top > 0 else PANEL for _, top in itertools.pairwise(bounds)]
    reach = np.array([COLUMN] * len(below) + within + [COLUMN] * len(above))
    layer, quad = np.nonzero(quads.zone <= reach[:, None])

    corner_level, corner_stack = layer[:, None] + np.arange(8) // 4, np.tile(quads.corners[quad], 2)
    used = np.zeros((len(levels), len(quads.points_mm)), bool)
    used[corner_level, corner_stack] = True
    nodes = np.where(used, np.cumsum(used).reshape(used.shape) - 1, -1)
    level, stack = np.nonzero(used)
    z = levels[level] * np.where(levels[level] < 0, depths[stack], 1.0)
    return SlabMesh(
        points_mm=np.column_stack([quads.points_mm[stack], z]),
        cells=nodes[corner_level, corner_stack],
        in_slab=reach[layer] != COLUMN,
        mirrored=mirrored,
        bounds_mm=bounds_mm,
        cell_mm=cell_mm,
        quads=quads,
        nodes=nodes,
        slab_levels=slice(len(below), len(below) + len(bounds)),
        quad=quad,
    )
