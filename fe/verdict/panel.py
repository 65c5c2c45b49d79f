"""Whether a drop panel has split off from its slab."""

import numpy as np

from ..slab.loading import History
from ..slab.model import Model
from ..slab.snapshots import Whole

SPLIT_MM = 0.5
BROKEN_MM = 1.0  # what a panel carries beyond this opening depends on the mesh


def _opening_mm(model: Model, state: Whole) -> float:
    """How far a drop panel has parted from the slab, on average over its outer half."""
    mesh, regions = model.mesh, model.setup.regions
    if mesh.bounds_mm[0] >= 0:  # it has no panel
        return 0.0
    corners = mesh.points_mm[mesh.cells]
    centres, heights = corners.mean(axis=1), np.ptp(corners[..., 2].reshape(-1, 2, 4).mean(axis=2), axis=1)
    outer = mesh.in_slab & (centres[:, 2] < 0)
    distance = regions.from_column_mm(centres)
    outer &= distance > distance[outer].max(initial=0.0) / 2
    return float(state.strain[2, outer].clip(0) @ heights[outer] / max(len(set(mesh.quad[outer])), 1))


def panel_splits(model: Model, history: History) -> bool:
    """Before the peak, or as the load came down."""
    return _opening_mm(model, history.peak) > SPLIT_MM or _opening_mm(model, history.final) > BROKEN_MM


def peaks_after_splitting(model: Model, history: History) -> bool:
    return _opening_mm(model, history.peak) > BROKEN_MM
