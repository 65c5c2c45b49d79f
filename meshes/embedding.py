"""Tying any point to the cell that holds it."""

import numpy as np
from scipy import sparse

from ..materials.arrays import Array, Indices
from ..materials.hexahedron import FROM_VTK, Hexahedra
from .slab import CORNERS, SlabMesh, corner_weights

UP = np.array([0.0, 0.0, 1.0])
NUDGES_MM = CORNERS * [1e-3, 4.3e-4, 1e-3]  # unequal, so that none follows a diagonal of the plan


class Embedding:
    """Builds operators on a vector that has `stride` places for each node, and `unknowns` in all."""

    def __init__(self, mesh: SlabMesh, stride: int = 3, unknowns: int | None = None) -> None:
        self.mesh, self.stride, self.unknowns = mesh, stride, unknowns or stride * len(mesh.points_mm)

    def mean_along(
        self, points_mm: Array, directions: Array, weights: Array | None = None, gauge: bool = False
    ) -> sparse.csr_array:
        """One row for each group of points (groups, samples, 3): its weighted displacement in a direction.

        It is read from each cell's linear field, which is what a one-point cell has stresses for. The shape
        functions add its hourglass modes, and a force on those would be held by next to nothing. So only a
        `gauge`, which pulls on nothing, reads them.

        A point beyond a plane of symmetry reads its mirror image; one outside the slab or in an opening,
        the nearest face.
        """
        groups, samples, _ = points_mm.shape
        weights = np.full((groups, samples), 1 / samples) if weights is None else weights
        factors = (directions.reshape(-1, 1, 3) * weights[..., None]).reshape(-1, 3)
        used = np.flatnonzero(factors.any(axis=1))
        points = points_mm.reshape(-1, 3)[used]
        cells, local, flip = self._locate(points)
        factors, rows = factors[used], used // samples
        # Linear fields jump from cell to cell, so a point between cells takes the mean of those round it.
        between = (np.abs(local) > 1 - 1e-7).any(axis=1)
        if between.any() and not gauge:
            around = self._locate((points[between, None] + NUDGES_MM).reshape(-1, 3))
            cells = np.concatenate([cells[~between], around[0]])
            local, flip = np.vstack([local[~between], around[1]]), np.vstack([flip[~between], around[2]])
            factors = np.concatenate([factors[~between], factors[between].repeat(8, axis=0) / 8])
            rows = np.concatenate([rows[~between], rows[between].repeat(8)])
        shares = corner_weights(local)[:, FROM_VTK]
        shares = shares if gauge else self._linear(cells, shares)
        point, axis = np.nonzero(np.abs(factors) > 1e-12)
        values = shares[point] * (flip * factors)[point, axis, None]
        columns = self.stride * self.mesh.cells[cells[point]][:, FROM_VTK] + axis[:, None]
        places = (rows[point].repeat(8).astype(np.int32), columns.ravel().astype(np.int32))
        operator = sparse.csr_array((values.ravel(), places), shape=(groups, self.unknowns))
        operator.data[np.abs(operator.data) < 1e-12] = 0
        operator.eliminate_zeros()
        return operator

    def _locate(self, points_mm: Array) -> tuple[Indices, Array, Array]:
        """The cell and local coordinates of each point's image in the mesh, and the signs that lead there."""
        flip = np.where((points_mm < 0) & [*self.mesh.mirrored, False], -1.0, 1.0)
        return *self.mesh.locate(points_mm * flip), flip

    def _linear(self, cells: Indices, shapes: Array) -> Array:
        """The corners' shares in the linear field, at points that have these shape functions."""
        distinct, cell = np.unique(cells, return_inverse=True)
        corners = self.mesh.points_mm[self.mesh.cells[distinct][:, FROM_VTK]]
        off_centre = np.einsum("pn,pnx->px", shapes - 1 / 8, corners[cell])
        return 1 / 8 + np.einsum("pnx,px->pn", Hexahedra.of(corners).gradient[cell], off_centre)

    def rises(self, nodes: Indices) -> sparse.csr_array:
        """One row for each node: its displacement along z."""
        return sparse.eye_array(self.unknowns, format="csr")[self.stride * nodes + 2]

    def weighted_rise(self, weights: Array) -> sparse.csr_array:
        """One row: the displacement along z, with a weight for each node."""
        row = np.zeros(self.unknowns)
        row[2 : self.stride * len(weights) : self.stride] = weights
        return sparse.csr_array(row[None])
