"""What a simulation will take, known before anything is meshed, and the refusals that follow from it."""

from dataclasses import dataclass

from ..files.errors import InputError, argument
from ..materials.concrete.values import concrete_values
from ..materials.laws import ConcreteLaw
from ..materials.parameters import ParameterSet, default_parameters
from ..meshes.memory import check_memory
from ..meshes.plan.grading import PRESETS, Resolution, grading_of, resolution_of
from ..meshes.symmetry import mirror_planes
from ..specimens.details import Details, details_of
from ..specimens.model import Specimen
from .slab.pace import SLOWER_RANGE, STEPS_PER_LAYER

SETUP_BYTES_PER_CELL = 12_000  # 7,000 were measured on a plain slab
SECONDS_PER_CELL_STEP = 7e-8  # on the core named in docs/performance.md
LONGER = (
    6.0,
    14.0,
    20.0,
)  # a whole run over the steps of its run-up, at an interior, an edge and a corner column
SLOWNESS = {"compiled": 1.0, "ufl": 100.0}  # of each back end, roughly


@dataclass(frozen=True)
class Cost:
    resolution: Resolution
    cells: int
    steps: int
    seconds: float

    @property
    def layers(self) -> int:
        return self.resolution.layers


def _check_band(specimen: Specimen, details: Details, parameters: ParameterSet) -> None:
    concrete = concrete_values(details.fc_MPa, details.dg_mm, details.d_mm, parameters, specimen.concrete)
    cell, largest = specimen.mesh.cell_mm, concrete.largest_band_mm
    if cell is not None and cell > largest:
        remedy = f"this concrete's fracture energy allows a crack band of {largest:.0f} mm; use smaller cells"
        raise InputError("mesh.cell_mm", cell, remedy)


def check_settings(
    mesh: str = "default", slower: float = 1.0, backend: str = "compiled", law: object = None
) -> None:
    for name, value, choices in (("mesh", mesh, PRESETS), ("backend", backend, SLOWNESS)):
        if value not in choices:
            raise InputError(argument(name), value, f"use one of {', '.join(choices)}")
    if not SLOWER_RANGE[0] <= slower <= SLOWER_RANGE[1]:
        raise InputError(argument("slower"), slower, "use a factor from {:g} to {:g}".format(*SLOWER_RANGE))
    if law is not None and not isinstance(law, ConcreteLaw):
        raise InputError("law", law, "give a punchfe.materials.laws.ConcreteLaw, as docs/own-law.md shows")


def estimate(
    specimen: Specimen,
    mesh: str = "default",
    slower: float = 1.0,
    parameters: ParameterSet | None = None,
    backend: str = "compiled",
    law: object = None,
) -> Cost:
    check_settings(mesh, slower, backend, law)
    details = details_of(specimen)
    _check_band(specimen, details, parameters or default_parameters())
    resolution = resolution_of(specimen, mesh)
    cells = grading_of(details, resolution).cells(mirror_planes(details))
    check_memory(specimen, mesh, cells, SETUP_BYTES_PER_CELL)
    steps = round(LONGER[sum(details.free_edge)] * slower * STEPS_PER_LAYER * resolution.layers)
    return Cost(resolution, cells, steps, (0.3 + cells * steps * SECONDS_PER_CELL_STEP) * SLOWNESS[backend])
