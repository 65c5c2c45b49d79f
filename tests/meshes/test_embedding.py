"""What bearings, bond and legs read of the concrete's movement."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from punchfe.materials.hexahedron import FROM_VTK, Hexahedra
from punchfe.meshes.embedding import Embedding
from punchfe.specimens.details import details_of


@pytest.fixture(scope="module")
def mesh(rigs):
    return rigs.mesh_of(details_of(rigs.slab()), 3, whole=True)


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_a_linear_field_is_read_exactly_inside_cells_and_between_them(mesh, seed):
    random = np.random.default_rng(seed)
    nodes = mesh.points_mm[mesh.cells[mesh.in_slab]].reshape(-1, 3)
    points = np.vstack([random.uniform([-500, -500, 1], [500, 500, 100], (9, 3)), random.choice(nodes, 9)])
    gradient, directions = random.normal(size=(3, 3)), random.normal(size=(len(points), 3))
    read = Embedding(mesh).mean_along(points[:, None], directions) @ (mesh.points_mm @ gradient).ravel()
    assert read == pytest.approx(((points @ gradient) * directions).sum(axis=1), abs=0.02)


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_a_force_is_one_that_an_even_stress_and_an_even_body_force_can_balance(mesh, seed):
    random = np.random.default_rng(seed)
    nodes = random.choice(mesh.cells[mesh.in_slab])[FROM_VTK]
    corners = mesh.points_mm[nodes]
    shape, point = Hexahedra.of(corners[None]), random.dirichlet(np.ones(8)) @ corners
    forces = Embedding(mesh).mean_along(point[None, None], np.eye(3)[2]).toarray()[0, 3 * nodes + 2]
    linear = np.column_stack([np.ones(8), shape.gradient[0]])
    assert forces == pytest.approx(linear @ np.linalg.lstsq(linear, forces)[0], abs=1e-9)
