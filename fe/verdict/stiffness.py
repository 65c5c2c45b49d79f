"""The slab's stiffness before it cracks, by PETSc and as the time loop found it, and after."""

from dataclasses import dataclass

import numpy as np

from ...meshes.embedding import UP
from ..core import reference
from ..core.ranks import checkpoint
from ..result import Curve
from ..slab.elastic import reduction_of, unknowns_left
from ..slab.model import Model

AFFORDABLE = 0.1  # the share of a run that the elastic solution may take
# What it costs, in steps of one cell: to assemble each cell, and to factorise n unknowns, times n^1.5.
STEPS_PER_CELL, STEPS_PER_UNKNOWN = 650.0, 6.0
WITH_PANEL = 4.0  # times dearer to assemble, since its cells are taken one by one
SET_UP_STEPS = 2000.0  # what the run spends on a cell before its first step
UFL_STEP = 100.0  # over a compiled one
UNCRACKED = 1e-4  # a share of the peak load under which nothing yields


@dataclass(frozen=True)
class Stiffness:
    initial_kN_per_mm: float  # the load over the deflection on the column axis
    explicit_over_direct: float  # at the jack


def is_affordable(model: Model, steps: int) -> bool:
    """By counts and not by the clock, so that a result does not depend on how busy the machine was."""
    cells = len(model.mesh.cells)
    assembly = STEPS_PER_CELL * cells * (WITH_PANEL if model.mesh.bounds_mm[0] < 0 else 1.0)
    cost = assembly + STEPS_PER_UNKNOWN * unknowns_left(model) ** 1.5
    return bool(
        cost < AFFORDABLE * cells * (SET_UP_STEPS + steps * (UFL_STEP if model.backend == "ufl" else 1.0))
    )


def stiffness_of(model: Model, peak_kN: float) -> Stiffness:
    """It starts the model afresh, so call it last.

    The run's first readings hold inertia. So its own parts are bent into PETSc's shape at rest, and the work
    of their forces is set against that of the load.
    """
    grid, copies = model.grid, model.mesh.copies
    load_N = UNCRACKED * 1000 * peak_kN / copies
    u = reference.elastic_displacements(model, load_N, lifting=True, reduction=reduction_of(model))
    deflection = (model.embedding.mean_along(np.zeros((1, 1, 3)), UP, gauge=True) @ u)[0]
    model.reset()
    model.u.array[:] = u[grid.stored]
    for part in model.parts:
        if part is not model.jack:
            part.add_forces()
    checkpoint(grid.comm)
    work = grid.total(np.array([u[grid.stored] @ model.f.array]))[0]
    ratio = work / (load_N * (model.jack.whole.operator @ u)[0])
    return Stiffness(float(copies * load_N / deflection / 1000), float(ratio))


def post_cracking_stiffness(curve: Curve, peak: int) -> float | None:
    """The slope of the best straight line between 30 and 90 % of the deflection at the peak, in kN/mm."""
    share = curve.deflection_mm[: peak + 1] / max(curve.deflection_mm[peak], 1e-9)
    chosen = np.flatnonzero((share >= 0.3) & (share <= 0.9))
    if len(chosen) < 3:
        return None
    return float(np.polyfit(curve.deflection_mm[chosen], curve.load_kN[chosen], 1)[0])
