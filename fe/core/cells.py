"""Hexahedra of one material: what the back ends share, and the compiled one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from ...materials.arrays import Array, Indices
from ...materials.elastic import elastic_values
from ...materials.hexahedron import Hexahedra
from ...materials.laws import ConcreteLaw, Values
from ...materials.simd.lanes import WIDTH, blocks, unblocked
from . import kernels, prisms
from .compiling import bound
from .discretisation import Discretisation
from .gathering import NODE
from .kernels import Buffer

CHUNK = 256  # cells whose matrices are held at once, and stay in the cache


@dataclass(frozen=True)
class CellSet:
    """This rank's hexahedra of one material. Their corners are looked up on demand, to save memory."""

    numbers: Indices  # in the whole mesh
    places: Indices  # (cells, 8): of each corner's first unknown
    corners_mm: Callable[[slice], Array]
    law: ConcreteLaw
    values: Values
    hourglass_MPa: float  # the modulus of the hourglass control
    hourglass_yield_MPa: Array | float  # of each cell, or of all
    start: Mapping[str, Array] = field(default_factory=dict)  # each cell's own, where the law has the entry


class Cells(ABC):
    """A part. Its tables are laid out as (blocks, rows, lanes); spare lanes repeat the last cell."""

    history: Buffer
    add_forces: Callable[[], None]
    add_forces_and_record: Callable[[], None]

    def __init__(self, own: CellSet) -> None:
        self.own, self.numbers, self.law, self.values = own, own.numbers, own.law, own.values

    @abstractmethod
    def laid_out(self, table: Array) -> Buffer:
        """A table of (rows, cells), in the layout of the history."""

    @abstractmethod
    def visiting(self, visit: Callable[..., None], table: Buffer) -> Callable[[], None]:
        """A call that runs a law's visit(history, rows of the table, values) at every cell."""

    def _allocate(self) -> None:
        count = len(self.numbers)
        self.history = self._virgin_history()
        self._record = self.laid_out(np.zeros((kernels.RECORD_ROWS, count)))
        self._sets = self.laid_out(np.zeros((12, count)))

    def _virgin_history(self) -> Buffer:
        history = self.law.virgin_history(self.values, len(self.numbers))
        for entry in self.own.start.keys() & self.law.history.keys():
            history[self.law.rows(entry)] = self.own.start[entry]
        return self.laid_out(history)

    def restart(self) -> None:
        self.history[...] = self._virgin_history()
        self._record[...] = self._sets[...] = 0

    def memory(self) -> list[Buffer]:
        return [self.history, self._record, self._sets]

    def work_since_last_record(self) -> tuple[float, float]:
        twice = self._record[:, kernels.STRESS_WORK :]
        real, hourglass = twice.sum(axis=(0, 2), dtype=float) / 2
        twice[...] = 0
        return real, hourglass

    def copy_state(self) -> tuple[Buffer, Buffer]:
        return self.history.copy(), self._record[:, :6].copy()

    def tables(self, state: tuple[Buffer, Buffer]) -> list[Array]:
        """A copied state's history and strain, with a column for each cell."""
        return [unblocked(laid, len(self.numbers)) for laid in state]

    def _roots(self) -> Iterator[tuple[Indices, Array]]:
        """Chunk by chunk: the cells' unknowns, and the roots of their stiffness matrices."""
        solid = elastic_values(self.values.E_MPa, self.values.poisson)
        for first in range(0, len(self.numbers), CHUNK):
            cells = slice(first, first + CHUNK)
            shapes = Hexahedra.of(self.own.corners_mm(cells))
            unknowns: Indices = np.add.outer(self.own.places[cells], np.arange(3, dtype=np.int32))
            yield unknowns.reshape(-1, 24), shapes.roots(solid, shapes.hourglass(self.own.hourglass_MPa)[0])

    def masses(self, size: int) -> Array:
        """Each upright edge gets one mass for its mean motion and one for its stretch and shear.

        Flat cells are stiff only through their thickness. Lumping that stiffness into plain masses would
        make the whole slab several times heavier in bending, and the loading as much slower.
        """
        masses = np.zeros((2, size))
        split = np.kron([[1.0, -1.0], [1.0, 1.0]], np.eye(12))
        for unknowns, plain in self._roots():
            roots = plain @ split
            diagonal = np.einsum("cij,cij->cj", roots, roots)
            highest = _highest_eigenvalues((roots / diagonal[:, None]) @ roots.transpose(0, 2, 1))
            mean, relative = np.hsplit(highest[:, None] * diagonal / 4, 2)
            masses[0] += np.bincount(unknowns.ravel(), np.tile(mean + relative, 2).ravel(), size)
            masses[1] += np.bincount(unknowns[:, 12:].ravel(), (mean - relative).ravel(), size)
        return masses

    def matrices(self) -> Iterator[tuple[Indices, Array]]:
        """Chunk by chunk: the cells' unknowns, and their elastic stiffness matrices."""
        for unknowns, roots in self._roots():
            yield unknowns, roots.transpose(0, 2, 1) @ roots

    def matrix(self, size: int) -> sparse.csr_array:
        unknowns, matrices = (np.concatenate(chunks) for chunks in zip(*self.matrices(), strict=True))
        rows, columns = np.repeat(unknowns, 24, axis=1), np.tile(unknowns, 24)
        return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def _highest_eigenvalues(matrices: Array) -> Array:
    """From above, and within 0.3 %: the norm of a high power, which is far quicker than the eigenvalues."""
    highest = np.ones(len(matrices))
    for power in (16, 256):
        for _ in range(4):
            matrices = matrices @ matrices
        norm = np.sqrt(np.einsum("cij,cij->c", matrices, matrices))
        highest, matrices = highest * norm ** (1 / power), matrices / norm[:, None, None]
    return highest


class CompiledCells(Cells):
    def __init__(self, own: CellSet, u: Buffer, f: Buffer) -> None:
        super().__init__(own)
        self._dtype = u.dtype
        corners, places = own.corners_mm(slice(None)), blocks(own.places.T, np.uint32)
        table = Hexahedra.of(corners).table(own.hourglass_MPa, own.hourglass_yield_MPa)
        if prisms.are_prisms(corners):
            kernel, towers = prisms.prism_kernel(own.law.stress), [prisms.tower_starts(places)]
            geometry, volume = self.laid_out(table[prisms.ROWS]), prisms.VOLUME
        else:
            kernel, towers = kernels.cell_kernel(own.law.stress), []
            geometry, volume = self.laid_out(table), kernels.VOLUME
        if spare := -len(own.numbers) % WIDTH:  # spare lanes get no volume and no hourglass stiffness
            geometry[-1, volume:, -spare:] = 0
        self._allocate()
        arrays = (u, f, places, geometry, self.history, self._sets, self._record, *towers)
        self.add_forces = bound(kernel, *arrays, own.values, False)
        self.add_forces_and_record = bound(kernel, *arrays, own.values, True)

    def laid_out(self, table: Array) -> Buffer:
        return blocks(table, self._dtype)

    def visiting(self, visit: Callable[..., None], table: Buffer) -> Callable[[], None]:
        return bound(kernels.history_kernel(visit), self.history, table, self.values)


def cell_places(grid: Discretisation, chosen: Indices) -> Indices:
    return grid.place[NODE * grid.cell_nodes[chosen]]
