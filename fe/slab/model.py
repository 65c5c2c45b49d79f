"""A set-up put together from parts, spread over the ranks."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ...files.errors import InputError
from ...materials.arrays import Indices
from ...materials.concrete.law import law_of
from ...materials.laws import ConcreteLaw
from ...materials.parameters import ParameterSet
from ...materials.springs import SPRING, SpringValues
from ...meshes.embedding import Embedding
from ...meshes.setup import Setup, Stage
from ...meshes.springs import column_bars, rig_of
from ..core.discretisation import Discretisation
from ..core.gathering import NODE
from ..core.neighbourhood import Neighbourhood
from ..core.parts import Part, Points, PointSet
from ..core.ranks import checkpoint
from ..core.stacks import Stacks
from ..own_law import check_law
from .concrete import cell_parts, concrete_of
from .reinforcement import Chains, chain_sets


class Model:
    def __init__(
        self,
        setup: Setup,
        parameters: ParameterSet,
        comm: Any,
        law: ConcreteLaw | None = None,
        backend: str = "compiled",
        dtype: DTypeLike = np.float32,
    ) -> None:
        """`law` is the user's own."""
        self.setup, self.law, self.backend = setup, law or law_of(parameters), backend
        self.mesh = mesh = setup.mesh
        self.concrete = concrete = concrete_of(setup, self.law, parameters)
        if law:
            check_law(law, concrete)
        self.chains: dict[str, Chains] = {}
        unknowns = NODE * len(mesh.points_mm)
        for kind in dict.fromkeys(path.kind for path in setup.paths):
            self.chains[kind] = Chains([path for path in setup.paths if path.kind == kind], unknowns)
            unknowns += len(self.chains[kind].nodes_mm)

        self.embedding = embedding = Embedding(mesh, NODE, unknowns)
        rig = rig_of(setup, concrete.E_MPa, embedding)
        rig += [column_bars(embedding)] if setup.column_kind == "stub" else []
        sets = {
            own.name: PointSet.of(SPRING, own.operator, own.stiffness, SpringValues(1.0, own.pulls))
            for own in rig
        }
        sets["jack"] = replace(sets["jack"], late=setup.stages[0].held)
        for kind, chains in self.chains.items():
            sets[kind], sets[f"{kind} bond"] = chain_sets(chains, setup, concrete.ft_MPa, embedding)
        if len(sets) < len(rig) + 2 * len(self.chains):
            raise InputError("supports", None, "give each a name that no other, and no kind of path, has")

        stacks = Stacks(**{field.name: getattr(mesh, field.name) for field in fields(Stacks)})
        bar_nodes = np.concatenate([np.empty((0, 3)), *(chains.nodes_mm for chains in self.chains.values())])
        self.grid = grid = Discretisation(stacks, bar_nodes, comm)
        mine = {name: np.flatnonzero(whole.ranks(grid.owner) == comm.rank) for name, whole in sets.items()}
        grid.connect(whole.operator[mine[name]].indices for name, whole in sets.items())
        self.u, self.f = grid.vector(dtype), grid.vector(dtype)
        u, f = self.u.array, self.f.array

        self.points = {name: Points(whole, mine[name], grid, u, f) for name, whole in sets.items()}
        self.jack = self.points["jack"]
        self.bearings = [self.points[own.name] for own in rig if own.bears]
        self.cells = cell_parts(setup, grid, self.law, concrete, parameters, backend, u, f)
        self.slab = self.cells[0]
        averaging = self.law.averaging
        self._neighbourhood = Neighbourhood(stacks, self.slab, grid, averaging) if averaging else None
        self.parts: list[Part] = [*self.cells, *self.points.values()]
        self.free = np.ones(unknowns, bool)
        self.free[self._held()] = False
        checkpoint(comm)

    @property
    def dofs(self) -> int:
        return int(self.free.sum())

    @cached_property
    def cracking_work(self) -> float:
        """The energy in the whole mesh at the tensile strength: a scale for what is small."""
        return float(
            np.prod(np.ptp(self.mesh.points_mm, axis=0)) * self.concrete.ft_MPa**2 / self.concrete.E_MPa
        )

    def reset(self) -> None:
        """Forget every load so far."""
        self.u.array[:] = self.f.array[:] = 0
        for part in self.parts:
            part.restart()

    def join(self, stage: Stage) -> list[Points]:
        """Let the stage's paths take up load from now on, and return their parts."""
        parts = [self.points[name] for kind in stage.joining for name in (kind, f"{kind} bond")]
        for part in parts:
            part.join()
        return parts

    def refresh(self) -> None:
        """Pass on what the laws need from beyond their own point. It changes slowly."""
        if self._neighbourhood:
            self._neighbourhood.update()

    def _held(self) -> Indices:
        """The spare places and the planes of symmetry. No force acts in plan, so nothing holds it there."""
        points, mirrored = self.mesh.points_mm, self.mesh.mirrored
        held: list[Indices] = [NODE * np.arange(len(points)) + 3]
        for axis in np.flatnonzero(mirrored).tolist():
            held.append(self.grid.on_plane(axis))
            for chains in self.chains.values():
                normal = np.abs(chains.directions[:, axis]) > 1 - 1e-9
                ends = normal & (np.abs(chains.nodes_mm[:, axis]) < 1e-6)
                held.append(chains.first_unknown + np.flatnonzero(ends))
        return np.concatenate(held)
