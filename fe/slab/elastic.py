"""The uncracked slab with few unknowns: through its thickness, the nodes' displacements lie on a cubic.

It needs few of the layers that its cracks do, and is then solved several times quicker.
"""

import numpy as np
from scipy import sparse

from ...materials.arrays import Array, Indices
from ...materials.hexahedron import FROM_VTK
from ..core.gathering import NODE
from ..core.reference import Reduction
from .model import Model

LEVELS = 4  # of nodes that are solved for


def _flat_levels(model: Model) -> Indices:
    """The slab's nodes as (levels, stacks), without those of a drop panel."""
    mesh = model.mesh
    return mesh.nodes[mesh.slab_levels][mesh.bounds_mm.index(0.0) :]


def unknowns_left(model: Model) -> int:
    levels, stacks = _flat_levels(model).shape
    return int(max(model.dofs - 3 * max(levels - LEVELS, 0) * stacks, 0))


def reduction_of(model: Model) -> Reduction:
    nodes, size = _flat_levels(model), len(model.free)
    z = model.mesh.points_mm[nodes[:, 0], 2]
    kept = np.unique(np.linspace(0, len(z) - 1, LEVELS).round().astype(int))
    weights = np.vander(z, len(kept)) @ np.linalg.inv(np.vander(z[kept], len(kept)))
    weights[kept] = np.eye(len(kept))
    unknowns = NODE * nodes[:, :, None] + np.arange(3)
    values, rows, columns = np.broadcast_arrays(weights[:, :, None, None], unknowns[:, None], unknowns[kept])
    others = np.ones(size)
    others[unknowns] = 0
    within = sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
    basis = sparse.csr_array(within + sparse.diags_array(others))
    if model.mesh.bounds_mm[0] < 0:
        return Reduction(basis, {})
    return Reduction(basis, {model.slab: _slab_matrix(model, weights, unknowns[kept])})


def _slab_matrix(model: Model, weights: Array, kept: Indices) -> sparse.coo_array:
    """The cells of each stack are summed first, which leaves far less to sort than cell by cell."""
    mesh, numbers, levels = model.mesh, model.slab.numbers, len(kept)
    _, first, stack = np.unique(mesh.quad[numbers], return_index=True, return_inverse=True)
    cells = np.zeros((len(first), len(weights) - 1, 24, 24))
    cells[stack, mesh.layer[numbers]] = np.concatenate([own for _, own in model.slab.matrices()])
    faces = np.stack([weights[:-1], weights[1:]], axis=1)
    pairs = np.einsum("lfa,lgb->lfgab", faces, faces)
    sums = np.tensordot(cells.reshape(len(first), -1, 2, 12, 2, 12), pairs, ([1, 2, 4], [0, 1, 2]))
    corners = mesh.stack[mesh.cells[numbers[first]][:, FROM_VTK[:4]]]
    own = kept[:, corners].reshape(levels, -1, 12).transpose(1, 2, 0).astype(np.int32)
    rows, columns = np.broadcast_arrays(own[:, :, None, :, None], own[:, None, :, None, :])
    return sparse.coo_array((sums.ravel(), (rows.ravel(), columns.ravel())), shape=(len(model.free),) * 2)
