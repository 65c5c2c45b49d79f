"""The discretisation against closed forms and against the plain ways of DOLFINx and PETSc."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from punchfe.fe.core.cells import CellSet, CompiledCells
from punchfe.fe.core.gathering import NODE
from punchfe.fe.core.reference import elastic_displacements
from punchfe.materials.concrete.law import BRIDGED_CRACKS
from punchfe.materials.concrete.values import concrete_values
from punchfe.materials.hexahedron import FROM_VTK, PAIRS, Hexahedra
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.embedding import UP
from punchfe.specimens.details import details_of

ROUND = {"slab.shape": "circular", "supports.corners": None, "column.shape": "circular"}
EDGE = {"column.position": "edge", "column.eccentricity_mm": 250}


def deflections(model, u, *points):
    return model.embedding.mean_along(np.array(points, float)[:, None], UP) @ u


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_patch_of_distorted_cells(seed):
    random = np.random.default_rng(seed)
    grid = np.array(list(itertools.product(range(4), repeat=3)))[:, ::-1]
    points = 30.0 * grid + random.uniform(-9, 9, grid.shape)
    cells = np.flatnonzero((grid < 3).all(axis=1))[:, None] + [0, 1, 4, 5, 16, 17, 20, 21]
    gradient = random.uniform(-1e-5, 1e-5, (3, 3))
    u, f = np.zeros((2, 64, NODE))
    u[:, :3] = points @ gradient.T + 0.01
    concrete = concrete_values(30.0, 16.0, 100.0, default_parameters())
    firm = (concrete.E_MPa, np.full(27, 10.0))
    own = CellSet(
        np.arange(27), NODE * cells, lambda own: points[cells[own]], BRIDGED_CRACKS, concrete, *firm
    )
    part = CompiledCells(own, u.ravel(), f.ravel())
    part.add_forces_and_record()

    strain = (gradient + gradient.T) / 2
    stress = concrete.lame_MPa * strain.trace() * np.eye(3) + 2 * concrete.G_MPa * strain
    assert (
        pytest.approx(np.tile([strain[pair] for pair in PAIRS], (27, 1)), abs=1e-15)
        == part.tables(part.copy_state())[1].T
    )
    assert np.abs(f[((grid > 0) & (grid < 3)).all(axis=1)]).max() < 1e-8
    assert f[:, :3].T @ points / Hexahedra.of(points[cells]).volume.sum() == pytest.approx(stress, abs=1e-10)


def test_a_round_plate_converges_on_mindlins_theory(rigs):
    a, c, h, load = 1000.0, 150.0, 100.0, 1000.0
    changes = ROUND | {"slab.length_mm": 2 * a + 4, "slab.thickness_mm": h, "supports.span1_mm": 2 * a}
    changes |= {"column.kind": "pad", "column.c1_mm": 2 * c, "supports.width_mm": 4}
    changes |= {"bars": {"material": "frp", "depth_mm": 80, "ratio_pct": 0.08, "E_GPa": 10}}
    errors = []
    for layers in (2, 4, 8):
        model = rigs.model_of(changes, layers)
        E, nu, G = model.concrete.E_MPa, model.concrete.poisson, model.concrete.G_MPa
        bending = (3 + nu) / (1 + nu) * a**2 + c**2 * math.log(c / a) - (7 + 3 * nu) / (4 + 4 * nu) * c**2
        theory = load * bending * 12 * (1 - nu**2) / (16 * math.pi * E * h**3)
        theory += load * (1 + 2 * math.log(a / c)) / (4 * math.pi * G * h * 5 / 6)
        u = elastic_displacements(model, load / 4)
        centre, rim = deflections(model, u, (0, 0, h / 2), (a, 0, h / 2))
        errors.append((centre - rim) / theory - 1)
    assert abs(errors[2] - errors[1]) < abs(errors[1] - errors[0]) / 2
    assert abs(errors[2]) < 0.005  # a solid differs from a plate by about this much


@pytest.mark.parametrize(
    ("changes", "area"), [({}, 1), (ROUND, math.pi / 4), (ROUND | {"slab.shape": "octagonal"}, 0.82843)]
)
def test_meshes_have_the_slabs_own_shape(rigs, changes, area):
    mesh = rigs.mesh_of(details_of(rigs.slab(changes)), 6)
    volumes = Hexahedra.of(mesh.points_mm[mesh.cells[:, FROM_VTK]]).volume
    assert volumes.min() > 0
    assert 4 * volumes[mesh.in_slab].sum() == pytest.approx(area * 1500**2 * 150, rel=0.015)


def test_explicit_stepping_comes_to_rest_at_the_petsc_solution(rigs):
    firm = replace(default_parameters(), hourglass_yield=1.0)
    model = rigs.model_of(parameters=firm)
    record = rigs.settled(model, 0.02, windows=90)
    direct = elastic_displacements(model, record.load)[model.grid.stored]
    assert np.abs(model.u.array - direct).max() < 1e-5 * np.abs(direct).max()
    assert record.reaction == pytest.approx(record.load, rel=1e-5)


@pytest.mark.parametrize(
    "changes", [{}, EDGE, {"column.eccentricity_mm": 150}], ids=["quarter", "edge", "moment"]
)
def test_a_symmetric_part_equals_the_full_slab(rigs, changes):
    found = []
    for symmetry in ("auto", "none"):
        model = rigs.model_of(changes | {"mesh.symmetry": symmetry})
        u = elastic_displacements(model, 1000.0 / model.mesh.copies)
        found.append((model.mesh.copies, deflections(model, u, (0, 0, 0), (210, 330, 40), (500, 90, 150))))
    assert [copies for copies, _ in found] == [2 if changes else 4, 1]
    assert found[0][1] == pytest.approx(found[1][1], rel=1e-6)


@pytest.mark.slow
def test_two_ranks_equal_one(rigs, on_two_ranks):
    assert on_two_ranks("elastic") == pytest.approx(rigs.elastic(), rel=1e-9, abs=1e-13)


@pytest.mark.parametrize(
    "changes",
    [
        EDGE,
        {"column.eccentricity_mm": -150},
        EDGE | {"column.position": "corner", "column.eccentricity_y_mm": 100},
    ],
    ids=["edge", "interior", "corner"],
)
def test_reactions_balance_the_load_and_the_moment(rigs, changes):
    model = rigs.model_of(changes | {"mesh.symmetry": "none"})
    supports = model.points["supports"].whole
    forces = supports.weights * (supports.operator @ elastic_displacements(model, 1000.0))
    on_nodes = (supports.operator.T @ forces)[2 : NODE * len(model.mesh.points_mm) : NODE]
    assert on_nodes.sum() == pytest.approx(1000.0, rel=1e-6)
    lever = on_nodes @ model.mesh.points_mm[:, :2] / 1000.0
    assert lever == pytest.approx(
        [changes["column.eccentricity_mm"], changes.get("column.eccentricity_y_mm", 0)], abs=0.01
    )
