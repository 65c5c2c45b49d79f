"""Whether a drop panel has split off from its slab."""

from ..slab.loading import History
from ..slab.model import Model
from ..slab.panel import BROKEN_MM, parting_weights
from ..slab.snapshots import Whole

SPLIT_MM = 0.5


def _parted_mm(model: Model, state: Whole) -> float:
    return float(parting_weights(model.setup) @ state.displacement_mm[:, 2])


def panel_splits(model: Model, history: History) -> bool:
    """Before the peak, or as the load came down."""
    return _parted_mm(model, history.peak) > SPLIT_MM or _parted_mm(model, history.final) > BROKEN_MM


def peaks_after_splitting(model: Model, history: History) -> bool:
    return _parted_mm(model, history.peak) > BROKEN_MM
