"""A drop panel: the corner that is held on to it, and how far it has parted from the slab."""

import numpy as np

from ...materials.arrays import Array
from ...meshes.outlines import Outline
from ...meshes.regions import Regions
from ...meshes.setup import UPRIGHT, Setup

# A drop panel's corner lies beyond a line from the foot of the column to this share of the panel's reach.
CORNER_FROM = 0.5
CORNER_BLEND = 0.5  # of d: the width in plan over which the corner begins, so that no mesh makes it a stair
CORNER_PER_FT = 1.4  # its least strength: about the concrete's full one, which the law lowers for a slab
SOFFIT = 0.2  # of d: the split may run this high in the slab
BROKEN_MM = 1.0  # what a slab carries once its panel has parted by this depends on the mesh and the pace


def corner_shares(regions: Regions, centres_mm: Array) -> Array:
    """How far each cell belongs to a drop panel's corner, which does not soften through the thickness.

    A real corner comes off on one crack. The law would spread that crack over the struts beside it, as bars
    do in a slab, and a larger panel would carry less. It can still split off along the slab's soffit.
    """
    panel, z = regions.panel, centres_mm[:, 2]
    if panel is None:
        return np.zeros(len(z))
    from_column = regions.from_column_mm(centres_mm)
    reach = from_column - Outline.of(panel.shape, panel.size_mm).distance_mm(centres_mm)
    beyond = from_column - CORNER_FROM * reach * (1 + z / panel.depth_mm)
    return (z < 0) * (0.5 + beyond / (CORNER_BLEND * regions.d_mm)).clip(0, 1)


def parting_weights(setup: Setup) -> Array:
    """Times the nodes' rise, they give how far the panel has parted, on average over its outer half."""
    mesh, regions = setup.mesh, setup.regions
    if regions.panel is None:
        return np.zeros(len(mesh.points_mm))
    centres = mesh.points_mm[mesh.cells].mean(axis=1)
    in_panel, distance = mesh.in_slab & (centres[:, 2] < 0), regions.from_column_mm(centres)
    stacks = np.unique(mesh.quad[in_panel & (distance > distance[in_panel].max() / 2)])
    low = mesh.cells[np.isin(mesh.quad, stacks) & (centres[:, 2] < SOFFIT * regions.d_mm)]
    stretch = np.tile(np.repeat([-0.25, 0.25], 4), len(low))
    return np.bincount(low.ravel(), stretch, len(mesh.points_mm)) / len(stacks)


def breaking_mm(setup: Setup) -> float:
    """The parting at which a panel has come off. Upright steel holds it on."""
    return np.inf if any(path.name in UPRIGHT for path in setup.paths) else BROKEN_MM
