"""Where the stroke went after the peak: into sliding, into crushing, or into the legs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...materials.arrays import Array
from ...materials.hexahedron import FROM_VTK, Hexahedra
from ..slab.loading import History
from ..slab.model import Model
from ..slab.snapshots import Whole

NEAR_PER_SPAN = 0.7  # sliding further out belongs to the supports
STRUTS = 0.8  # depths from the column face: the struts that crush lie within this
CRUSHED_STRAIN = 0.0035
HINGE_PER_DEPTH_SQUARED = 0.05  # x squared over 2, for a compression zone x of 0.3 d


def _shortening(strain: Array) -> Array:
    """The larger principal compression in the slab's plane."""
    return np.hypot((strain[0] - strain[1]) / 2, strain[5]) - (strain[0] + strain[1]) / 2


@dataclass(frozen=True)
class Shearing:
    """Shares of the stroke after the peak. A clean punch gives 1 or more, since the slab springs back."""

    centres_mm: Array  # (cells, 3)
    distance_mm: Array  # from the column face
    volumes_mm3: Array  # with those of the cell's mirror images
    sliding: Array  # each cell's strain of sliding and splitting
    shares: Array
    near: float  # within reach of a cone from the column, or from the end of the legs or the drop panel
    beyond: float
    inner: float  # in the loaded half of the depth
    crushing: float  # what turning about crushed faces accounts for
    stroke_mm: float

    @classmethod
    def of(cls, model: Model, history: History) -> "Shearing":
        mesh, regions = model.mesh, model.setup.regions
        corners = mesh.points_mm[mesh.cells[:, FROM_VTK]]
        centres, volumes = corners.mean(axis=1), mesh.copies * Hexahedra.of(corners).volume
        distance, span, d = regions.from_column_mm(centres), regions.shear_span_mm, regions.d_mm
        stroke = max(history.stroke_mm[-1] - history.stroke_mm[history.peak_index], 1e-9)

        change = history.final.strain - history.peak.strain
        sliding = 2 * np.hypot(change[3], change[4]) + change[2].clip(0)
        shares = sliding * volumes / (regions.perimeter_mm(distance) * regions.h_mm * stroke)
        # In a short span the cone itself reaches the supports.
        near = distance < max(NEAR_PER_SPAN * span, min(regions.strengthened_mm() + 2 * d, span))

        before, after = (
            _shortening(state.strain).clip(CRUSHED_STRAIN) for state in (history.peak, history.final)
        )
        crushing = (after - before).clip(0) @ volumes / (HINGE_PER_DEPTH_SQUARED * d**2 * stroke)
        sums = (float(shares[chosen].sum()) for chosen in (near, ~near, centres[:, 2] < d / 2))
        return cls(
            centres,
            distance,
            volumes,
            sliding,
            shares,
            next(sums),
            next(sums),
            next(sums),
            float(crushing),
            stroke,
        )

    def median(self, values: Array, chosen: NDArray[np.bool_] | bool = True) -> float:
        """Of a value for each cell, weighted by sliding."""
        order = np.argsort(values)
        total = np.cumsum((self.shares * chosen)[order])
        return float(values[order][np.searchsorted(total, total[-1] / 2)])


def leg_openings_mm(model: Model, state: Whole) -> Array:
    """How far the concrete has parted between the two anchors of each leg."""
    chains = model.chains["legs"]
    starts, nodes = chains.segments, chains.nodes_mm
    stretch = state.points["legs"]["strain"] * chains.lengths_mm
    lower, upper = state.points["legs bond"]["strain"][len(nodes) :].reshape(-1, 2).T
    return np.bincount(chains.path_of_node[starts], stretch) + lower - upper
