"""Small experiments on the solver. Run as a script under mpirun, it prints one of them as JSON."""

import itertools
import json
import runpy
import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from mpi4py import MPI

import punchfe
from punchfe.fe import simulation
from punchfe.fe.core.gathering import NODE
from punchfe.fe.core.stepping import Stepper
from punchfe.fe.slab.model import Model
from punchfe.fe.slab.snapshots import Snapshot, Whole
from punchfe.fe.solving import solve
from punchfe.fe.verdict.checks import _measured
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.building import setup_of
from punchfe.meshes.plan.grading import grading_of
from punchfe.meshes.slab import mesh_slab
from punchfe.meshes.symmetry import mirror_planes
from punchfe.specimens.details import details_of

SLAB = {
    "slab": {"length_mm": 1500, "thickness_mm": 150},
    "column": {"c1_mm": 200},
    "supports": {"span1_mm": 1300, "corners": "held"},
    "concrete": {"fc_MPa": 36},
    "bars": {"material": "steel", "depth_mm": 120, "diameter_mm": 12, "spacing_mm": 113, "fy_MPa": 550},
}
TINY = {
    "slab.length_mm": 900,
    "supports.span1_mm": 760,
    "bars.diameter_mm": 16,
    "mesh.cell_mm": 60,
    "mesh.layers": 3,
}


def slab(changes=None):
    return punchfe.with_values(punchfe.specimen_from_dict(SLAB), changes or {})


def build_model(specimen, resolution, comm=MPI.COMM_SELF, parameters=None, **options):
    return Model(
        setup_of(details_of(specimen), resolution), parameters or default_parameters(), comm, **options
    )


def model_of(changes=None, layers=4, comm=MPI.COMM_SELF, parameters=None):
    return build_model(slab(changes), layers, comm, parameters, dtype=np.float64)


def mesh_of(details, resolution, whole=False):
    return mesh_slab(
        details, grading_of(details, resolution), (False, False) if whole else mirror_planes(details)
    )


def settled(model, stroke_mm, windows=60):
    """Push the jack slowly to a stroke and wait. Return the last record."""
    stepper = Stepper(model)
    for share in np.linspace(0, 3, windows + 1)[1:]:
        record = stepper.run(stroke_mm * min(share, 1.0), 0.01)
    return record


def elastic(comm=MPI.COMM_SELF):
    model = model_of(comm=comm)
    load = settled(model, 0.02, windows=9).load
    return [load, *Whole.of(model, Snapshot.of(model)).displacement_mm.ravel().tolist()]


def pulled(name, slips_mm, changes, comm=MPI.COMM_SELF):
    """Slide the concrete along x, away from the plane on which the bars are held.

    Return the force with which each path along x is pulled out, a row for each slip.
    """
    model = model_of(changes, 10, comm)
    concrete = NODE * len(model.mesh.points_mm)
    chains = model.chains[name]
    model.free[: chains.first_unknown] = model.free[chains.first_unknown + len(chains.nodes_mm) :] = False
    along_x = (model.grid.stored < concrete) & (model.grid.stored % NODE == 0)
    model.parts = [model.points[name], model.points[f"{name} bond"]]
    stepper, forces = Stepper(model, mass_factor=1.2), []  # heavy damping needs the margin
    held = np.flatnonzero((chains.directions[:, 0] == 1) & (chains.nodes_mm[:, 0] == 0))
    elements = np.searchsorted(chains.segments, held)
    lengths = chains.nodes_mm[held + 1, 0]
    bond = model.points[f"{name} bond"]
    on_plane = np.unravel_index(np.flatnonzero(np.isin(bond.numbers, held)), bond.offsets.shape)
    for slip in slips_mm:
        # On the plane, bond reads the mean of the concrete and its mirror image, which is zero.
        model.u.array[along_x] = bond.offsets[on_plane] = slip
        stepper.run(1e-9, 0.1)
        state = Whole.of(model, Snapshot.of(model)).points
        forces.append(state[name]["force"][elements] / lengths - state[f"{name} bond"]["force"][held])
    return np.array(forces)


def pull_out(comm=MPI.COMM_SELF):
    changes = {"bars.ends": "straight", "bars.fy_MPa": 1500}
    return pulled("bars", np.minimum(np.linspace(0, 0.6, 121), 0.5), changes, comm)[-1].tolist()


def tiny(comm=MPI.COMM_SELF, slower=1.0, **options):
    return punchfe.simulate(slab(TINY), slower=slower, comm=comm, fields=False, **options).summary()


def tiny_by_ufl(comm=MPI.COMM_SELF):
    return tiny(comm, 0.5, backend="ufl")


def tiny_in_a_building(comm=MPI.COMM_SELF, backend="ufl"):
    column = {"c1_mm": 200, "position": "edge", "setback_mm": 60, "rotation": "held"}
    keys = {"column": column, "slab.self_weight": True, "slab.length_mm": 640, "supports.span1_mm": 560}
    specimen = slab(TINY | keys | {"slab.width_mm": 900, "supports.span2_mm": 760})
    return punchfe.simulate(specimen, slower=0.5, comm=comm, fields=False, backend=backend).summary()


def plate(comm=MPI.COMM_SELF):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "plate_on_springs.py"))
    history, _ = solve(Model(example["PLATE"], example["PARAMETERS"], comm), slower=30)
    curve = {key: getattr(history.curve, key).tolist() for key in ("load_kN", "deflection_mm")}
    return (
        curve | {"ending": history.ending} | _measured(history.curve, history.peak_index - 1, history.looks)
    )


def failures(comm):
    """The errors that each rank gets when only one of them meets a fault."""

    def fault(words, rank, otherwise=lambda *_: None, after=0):
        calls = itertools.count()

        def call(*arguments):
            if comm.rank == rank and next(calls) >= after:
                raise RuntimeError(words)
            return otherwise(*arguments)

        return call

    def message(**options):
        try:
            tiny(comm, **options)
        except RuntimeError as error:
            return str(error)

    with patch.object(simulation, "setup_of", fault("mesher", 0)):
        messages = [message()]
    damage = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "own_law.py"))["DAMAGE"]
    law = replace(damage, stress=fault("law", 1, damage.stress, after=50))
    messages += [message(progress=fault("progress", 1)), message(law=law, backend="ufl")]
    return comm.allgather(messages)


if __name__ == "__main__":
    answer = globals()[sys.argv[1]](MPI.COMM_WORLD)
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(answer))
