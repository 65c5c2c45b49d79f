"""A set-up that no specimen file describes: a plate on springs, under two stages. See docs/architecture.md.

python examples/plate_on_springs.py
"""

from dataclasses import replace

import numpy as np
from mpi4py import MPI

from punchfe.fe.slab.model import Model
from punchfe.fe.solving import solve
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.outlines import Outline
from punchfe.meshes.plan.quads import COLUMN, SLAB, Quads
from punchfe.meshes.regions import Regions
from punchfe.meshes.setup import Area, Load, Setup, Stage, Support
from punchfe.meshes.slab import stacked
from punchfe.specimens.model import Concrete

SIDE_MM, PATCH_MM, H_MM, E_GPA, BED_MPA_PER_MM = 4800.0, 200.0, 100.0, 30.0, 0.05
EVEN_KN, PATCH_KN = 115.2, 10.0


def quarter():
    """Cells that grow away from the loaded patch, in six layers."""
    lines = np.r_[0.0, PATCH_MM / 4, np.geomspace(PATCH_MM / 2, SIDE_MM / 2, 31)]
    points = np.reshape(np.meshgrid(lines, lines), (2, -1)).T
    first = np.arange(len(points)).reshape(len(lines), -1)[:-1, :-1].ravel()
    corners = np.add.outer(first, [0, 1, len(lines) + 1, len(lines)])
    zone = np.where(points[corners].max(axis=(1, 2)) <= PATCH_MM / 2, COLUMN, SLAB)
    return stacked(
        Quads.of(points, corners, zone), tuple(np.linspace(0, H_MM, 7)), PATCH_MM / 4, (True, True)
    )


PLATE = Setup(
    mesh=quarter(),
    regions=Regions(
        slab=Outline.of("rectangular", (SIDE_MM, SIDE_MM)),
        column=Outline.of("rectangular", (PATCH_MM, PATCH_MM)),
        h_mm=H_MM,
        d_mm=H_MM,
        reach_mm=(SIDE_MM / 4, SIDE_MM / 4),
    ),
    supports=(Support("bed", Area("slab", "tension"), BED_MPA_PER_MM),),
    stages=(
        Stage(Load(Area("slab", "loaded")), until_kN=EVEN_KN, held=True),
        Stage(Load(Area("column", "loaded")), until_kN=PATCH_KN),
    ),
    concrete=Concrete(E_GPa=E_GPA, poisson=0.2, ft_MPa=4.0),
    fc_MPa=40.0,
    dg_mm=16.0,
)
# The usual hourglass control yields early, so that cracks can open. This plate stays elastic.
PARAMETERS = replace(default_parameters(), hourglass_yield=1.0)

if __name__ == "__main__":
    # The usual pace is meant for a failure, which comes at a far larger deflection.
    history, _ = solve(Model(PLATE, PARAMETERS, MPI.COMM_WORLD), slower=30)
    print(f"{history.curve.load_kN[-2]:.2f} kN at {history.curve.deflection_mm[-2]:.4f} mm")
