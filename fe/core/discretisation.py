"""DOLFINx's mesh, partition and dof map, extended by the unknowns of the bars."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mpi4py import MPI  # isort: skip  (it loads the MPI library that DOLFINx links to)

import basix.ufl
import dolfinx
import ufl
from numpy.typing import DTypeLike, NDArray
from scipy.spatial import KDTree

from ...materials.arrays import Array, Indices
from ...materials.hexahedron import FROM_VTK
from .gathering import NODE
from .ranks import checkpoint
from .stacks import Stacks

GHOST_TAG = 1301
ADD = dolfinx.la.InsertMode.add


def _wedges(mesh: Stacks, ranks: int) -> NDArray[np.int32]:
    """Each rank gets a wedge round the column, and so an equal share of the cracking and of the bars."""
    x, y, _ = mesh.points_mm[mesh.cells].mean(axis=1).T
    order = np.argsort(np.arctan2(y, x), kind="stable")
    return (np.argsort(order) * ranks // len(order)).astype(np.int32)


class Discretisation:
    """The model's unknowns are numbered alike on all ranks: NODE places a node, then the bars' nodes.

    Each rank stores those that it owns, followed by ghosts of the others that its parts touch.
    """

    def __init__(self, mesh: Stacks, bar_nodes_mm: Array, comm: Any) -> None:
        checkpoint(comm)
        self.comm = comm
        cells, points = mesh.cells[:, FROM_VTK], mesh.points_mm
        if comm.rank:
            cells, points = cells[:0], points[:0]
        ranks = _wedges(mesh, comm.size)[: len(cells)]
        offsets = np.arange(len(ranks) + 1, dtype=np.int32)
        partition = dolfinx.cpp.graph.AdjacencyList_int32(ranks, offsets)  # type: ignore[attr-defined]
        element = ufl.Mesh(basix.ufl.element("Lagrange", "hexahedron", 1, shape=(3,)))
        partitioner = (lambda *_: partition) if comm.size > 1 else None
        self.domain = dolfinx.mesh.create_mesh(comm, cells, element, points, partitioner)
        self.space = dolfinx.fem.functionspace(self.domain, ("Lagrange", 1, (3,)))

        self.cell_numbers = np.array(self.domain.topology.original_cell_index)
        self.cell_nodes = mesh.cells[self.cell_numbers][:, FROM_VTK].astype(np.int32)
        dofs = self.space.dofmap
        self.node_numbers = np.empty(dofs.index_map.size_local + dofs.index_map.num_ghosts, np.int64)
        self.node_numbers[dofs.list] = self.cell_nodes

        node_owner = np.empty(len(mesh.points_mm), np.int32)
        for rank, owned in enumerate(comm.allgather(self.node_numbers[: dofs.index_map.size_local])):
            node_owner[owned] = rank
        # A stack of nodes through the thickness stays on one rank, since the mass matrix couples them.
        self.level, stack = mesh.level, mesh.stack
        node_owner = node_owner[mesh.top[stack]]
        # Level by level, with the longest stacks first: neighbours then lie in step.
        nodes = np.lexsort((stack, -np.bincount(stack)[stack], self.level))
        places = (NODE * nodes[:, None] + np.arange(NODE)).ravel()
        self._order = np.concatenate([places, len(places) + np.arange(len(bar_nodes_mm))], dtype=np.int32)
        bar_owner = node_owner[KDTree(mesh.points_mm).query(bar_nodes_mm)[1]]
        self.owner = np.concatenate([np.repeat(node_owner, NODE), bar_owner])

    def on_plane(self, axis: int) -> Indices:
        """The unknowns normal to a plane of symmetry, over all ranks."""
        found = dolfinx.fem.locate_dofs_geometrical(self.space, lambda x: np.abs(x[axis]) < 1e-6)
        return NODE * np.concatenate(self.comm.allgather(self.node_numbers[found])) + axis

    def connect(self, touched: Iterable[Indices]) -> None:
        """Fix this rank's unknowns, given those that its points touch besides its cells."""
        nodes = (NODE * self.node_numbers[:, None] + np.arange(NODE)).ravel()
        needed = np.unique(np.concatenate([nodes, *touched]))
        ghosts = needed[self.owner[needed] != self.comm.rank]
        self.owned = self._order[self.owner[self._order] == self.comm.rank]
        self.stored = np.concatenate([self.owned, ghosts], dtype=np.int32)
        self.owned = self.stored[: len(self.owned)]
        self.place = np.full(len(self.owner), -1, np.int32)
        self.place[self.stored] = np.arange(len(self.stored))
        by_rank = np.argsort(self._order[np.argsort(self.owner[self._order], kind="stable")])
        self._map = dolfinx.common.IndexMap(
            self.comm, len(self.owned), by_rank[ghosts], self.owner[ghosts], GHOST_TAG
        )

    def vector(self, dtype: DTypeLike) -> Any:
        return dolfinx.la.vector(self._map, 1, dtype)

    def total(self, values: Array) -> Array:
        """The sum over ranks."""
        if self.comm.size > 1:
            self.comm.Allreduce(MPI.IN_PLACE, values)
        return values

    def collect(self, numbers: Indices, values: Array, count: int) -> Array:
        """Put every rank's values, one column for each number, into one table on all ranks."""
        table = np.zeros((*values.shape[:-1], count))
        table[..., numbers] = values
        return self.total(table)
