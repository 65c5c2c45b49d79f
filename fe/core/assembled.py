"""The `ufl` back end: DOLFINx assembles the cells' strains and forces, and the law runs on NumPy arrays.

It is the same one-point cell as the compiled kernel's, written as a weak form, and asks nothing of the
mesh but hexahedra. It is slow, and serves as the reference and for laws that do not compile.
"""

import functools
import os
import shutil
import sysconfig
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

from mpi4py import MPI  # isort: skip  (it loads the MPI library that DOLFINx links to)

import basix.ufl
import dolfinx
import ufl

from ...files.errors import MachineError, argument
from ...materials.arrays import Array
from ...materials.hexahedron import PAIRS, Hexahedra
from . import kernels
from .cells import Cells, CellSet
from .discretisation import Discretisation
from .gathering import NODE
from .kernels import MEASURES, Buffer

DEGREE = 3  # eight Gauss points integrate the gradient of any hexahedron exactly


def _at_points(domain: Any, count: int) -> Any:
    element = basix.ufl.quadrature_element("hexahedron", (count,), degree=DEGREE)
    return dolfinx.fem.Function(dolfinx.fem.functionspace(domain, element))


def _moments(domain: Any) -> Any:
    """Weights on the reference cube, whose mean with a field is its signed sum over the corners."""
    xi, eta, zeta = 2 * np.array(basix.make_quadrature(basix.CellType.hexahedron, DEGREE)[0], float).T - 1
    moments = _at_points(domain, 4)
    moments.x.array.reshape(-1, 4)[moments.function_space.dofmap.list] = 72 * np.column_stack(
        [eta * zeta, zeta * xi, xi * eta, 3 * xi * eta * zeta]
    )
    return moments


def _measures(v: Any, domain: Any, moments: Any, warp: Any) -> Any:
    """Their integrals over a cell are its volume times its six strains, and its twelve hourglass amplitudes.

    A mode's amplitude is a moment of v over the reference cube, less what the mean gradient explains.
    """
    per_volume, gradient = 1 / ufl.algebra.Abs(ufl.JacobianDeterminant(domain)), ufl.grad(v)
    modes = [moments[mode] * per_volume * v - gradient * warp[mode, :] for mode in range(4)]
    strains = [ufl.sym(gradient)[pair] for pair in PAIRS]
    return ufl.as_vector(strains + [mode[i] for mode in modes for i in range(3)])


@functools.cache
def _private_folder() -> tempfile.TemporaryDirectory[str]:
    """In a shared folder FFCx gives up waiting after ten seconds, and a killed run leaves it locked."""
    return tempfile.TemporaryDirectory(prefix="punchfe-forms-")


def require_compiler() -> None:
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if not shutil.which(compiler):
        remedy = f"it needs a C compiler, and there is no {compiler}; install one, or name yours in CC"
        raise MachineError(argument("backend"), "ufl", remedy)


def _form(form: Any) -> Any:
    options = {"cache_dir": _private_folder().name, "cffi_extra_compile_args": ["-O2", "-g0"]}
    return dolfinx.fem.form(form, jit_options=options, jit_comm=MPI.COMM_SELF)


class AssembledCells(Cells):
    """Every rank makes one, at the same time. Cells of other parts keep a stress of zero here."""

    def __init__(self, own: CellSet, grid: Discretisation, u: Buffer, f: Buffer) -> None:
        super().__init__(own)
        self._u, self._f = u, f
        self._allocate()
        shapes = Hexahedra.of(own.corners_mm(slice(None)))
        self._geometry = np.ascontiguousarray(shapes.table(own.hourglass_MPa, own.hourglass_yield_MPa))
        self._edges: Any = tuple(
            tuple(edge) for edge in np.ascontiguousarray(shapes.edges.transpose(1, 2, 0))
        )
        self._volume = shapes.volume
        self._places = grid.place[NODE * grid.node_numbers[:, None] + np.arange(3)].ravel()

        fem, domain = dolfinx.fem, grid.domain
        by_cell = fem.functionspace(domain, ("DG", 0, (MEASURES,)))
        self._stress, moments = _at_points(domain, MEASURES), _moments(domain)
        warp = fem.Function(fem.functionspace(domain, ("DG", 0, (4, 3))))
        order = np.argsort(grid.cell_numbers)
        local = order[np.searchsorted(grid.cell_numbers, own.numbers, sorter=order)]
        warp.x.array.reshape(-1, 4, 3)[warp.function_space.dofmap.list[local, 0]] = (
            shapes.warp / shapes.volume[:, None, None]
        )
        self._cells, self._points = (
            by_cell.dofmap.list[local, 0],
            self._stress.function_space.dofmap.list[local],
        )
        self._displacement = fem.Function(grid.space)
        self._measured, self._forces = fem.Function(by_cell).x.array, fem.Function(grid.space).x.array

        dx = ufl.Measure("dx", domain, metadata={"quadrature_degree": DEGREE})
        measures = _measures(self._displacement, domain, moments, warp)
        self._measuring = _form(ufl.inner(measures, ufl.TestFunction(by_cell)) * dx)
        self._virtual_work = _form(
            ufl.inner(self._stress, _measures(ufl.TestFunction(grid.space), domain, moments, warp)) * dx
        )
        self.add_forces = functools.partial(self._add_forces, False)
        self.add_forces_and_record = functools.partial(self._add_forces, True)

    def laid_out(self, table: Array) -> Buffer:
        return np.array(table, float, order="C")[None]

    def visiting(self, visit: Callable[..., None], table: Buffer) -> Callable[[], None]:
        return functools.partial(visit, self.history[0], table[0], self.values)

    def _add_forces(self, recording: bool) -> None:
        self._displacement.x.array[:] = self._u[self._places]
        self._measured[:] = self._forces[:] = 0
        dolfinx.fem.assemble_vector(self._measured, self._measuring)
        measured = np.ascontiguousarray(self._measured.reshape(-1, MEASURES)[self._cells].T)

        strain, record = tuple(measured[:6] / self._volume), self._record[0]
        stress = self.law.stress(strain, self.history[0], self._edges, self.values)
        if recording:
            kernels.record_stress(record, strain, stress, self._volume)
        conjugate = [stress[i] * (1 + i // 3) for i in range(6)]  # a shear stands twice in its tensor
        for mode, amplitude in enumerate(measured[6:].reshape(4, 3, -1)):
            conjugate += kernels.resist(
                tuple(amplitude), mode, self._edges, self._geometry, self._sets[0], record, recording
            )

        self._stress.x.array.reshape(-1, MEASURES)[self._points] = np.transpose(conjugate)[:, None]
        dolfinx.fem.assemble_vector(self._forces, self._virtual_work)
        self._f[self._places] += self._forces
