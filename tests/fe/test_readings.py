"""What a result reads from its run, and the advice that it gives."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import punchfe
from punchfe.fe import solving
from punchfe.fe.core.cells import _highest_eigenvalues
from punchfe.fe.core.gathering import NODE
from punchfe.fe.core.reference import elastic_displacements
from punchfe.fe.slab.gauges import Gauges
from punchfe.fe.verdict.advice import remedies_of
from punchfe.fe.verdict.cone import fitted_cone
from punchfe.fe.verdict.stiffness import stiffness_of
from punchfe.meshes.building import setup_of
from punchfe.specimens.details import details_of

GAUGES = [
    {"name": "w", "kind": "deflection", "point_mm": [-300, 120]},
    {"name": "bar", "kind": "bar-strain", "point_mm": [200, -60], "direction": "y"},
    {"name": "top", "kind": "concrete-strain", "point_mm": [-160, 0], "direction": "radial"},
    {"name": "rim", "kind": "concrete-strain", "point_mm": [745, 0], "direction": "x"},
]


def test_gauges_read_a_known_field(rigs):
    model = rigs.model_of({"gauges": GAUGES})
    stretch, slope, chains = np.array([1e-3, 2e-3, 0.0]), 0.004, model.chains["bars"]
    points, u = model.mesh.points_mm, np.zeros(len(model.free))
    nodes = u[: chains.first_unknown].reshape(-1, NODE)
    nodes[:, :3] = points * stretch
    nodes[:, 2] = 5 - slope * points[:, 0]
    u[chains.first_unknown :] = (chains.directions * chains.nodes_mm) @ stretch
    model.u.array[:] = u[model.grid.stored]
    model.points["bars"].add_forces()
    gauges = Gauges(model)
    read = gauges.read()
    assert (read.deflection_mm, read.rotation_mrad, read.bar_microstrain) == pytest.approx((5, 4, 2000))
    assert dict(zip(gauges.names, read.own, strict=True)) == pytest.approx(
        {"w_mm": 5 - slope * 300, "bar_microstrain": 2000, "top_microstrain": 1000, "rim_microstrain": 1000}
    )


def section(strain_at):
    """Twelve layers within d = 120, and cells of 20 mm in plan."""
    layer, ring = (grid.ravel() for grid in np.meshgrid(np.arange(12), np.arange(30)))
    distance, z = 20.0 * ring + 10, 10.0 * layer + 5
    return fitted_cone(layer, distance, z, strain_at(distance, z), np.full(len(z), 20.0), 120.0)


@given(st.floats(18, 50), st.floats(10, 60), st.integers(0, 99))
def test_the_cone_is_found_among_other_cracks(angle, foot, seed):
    random = np.random.default_rng(seed)

    def strain_at(distance, z):
        crack = (1 - np.abs(distance - foot - z / math.tan(math.radians(angle))) / 25).clip(0)
        return crack + 0.1 * random.random(len(z)) + 2.0 * (z > 110) + 0.4 * ((distance == 510) & (z > 60))

    assert section(strain_at).angle_deg == pytest.approx(angle, abs=3)


def test_sliding_along_one_layer_is_no_cone():
    assert section(lambda distance, z: 0.001 + (z == 55) * (distance < 300)) is None


@given(st.integers(0, 999))
def test_masses_bound_the_highest_frequency_from_above(seed):
    roots = np.random.default_rng(seed).normal(size=(3, 18, 24))
    matrices = np.concatenate([roots @ roots.transpose(0, 2, 1) / 24, [np.diag([3.0] * 4 + [1.0] * 14)]])
    ratios = _highest_eigenvalues(matrices) / np.linalg.eigvalsh(matrices)[:, -1]
    assert ratios.min() > 1 - 1e-12
    assert ratios.max() < 1.003


def test_the_initial_stiffness_is_that_of_a_slab_at_rest_whose_corners_lift(rigs):
    firm = replace(rigs.default_parameters(), hourglass_yield=1.0)
    model = rigs.model_of({"supports.corners": "free"}, parameters=firm)
    load_kN = 4 * rigs.settled(model, 0.02, windows=150).load / 1000
    at_rest = load_kN / Gauges(model).read().deflection_mm
    centre = NODE * np.linalg.norm(model.mesh.points_mm, axis=1).argmin() + 2
    assert 4 / 1000 / elastic_displacements(model, 1.0)[centre] > 1.03 * at_rest  # with the corners held
    assert stiffness_of(model, 400.0).initial_kN_per_mm == pytest.approx(at_rest, rel=0.01)


def test_mirror_images_agree_in_every_output(rigs):
    def solved(sign):
        gauge = {"name": "w", "kind": "deflection", "point_mm": [sign * 150, 40]}
        changes = {"column.eccentricity_mm": sign * 100, "gauges": [gauge]}
        return punchfe.simulate(rigs.slab(rigs.TINY | changes))

    right, left = solved(1), solved(-1)
    same = {"wall_s": 0, "defaults": 0}
    assert right.summary() | same == left.summary() | same | {"My_kNm": -left.My_kNm}
    assert right.gauges["w_mm"] > 0
    assert np.array_equal(right.fields.points_mm * [-1, 1, 1], left.fields.points_mm)
    x, w = left.fields.points_mm[:, 0], left.fields.peak.displacement_mm[:, 2]
    assert w[x < 0].mean() > w[x > 0].mean()

    rows, peak = right.fields.frame_rows, int(right.curve.load_kN.argmax())
    assert peak in rows
    assert (rows[0], rows[-1]) == (0, len(right.curve.load_kN) - 1)
    assert right.fields.frames[rows.index(peak)].displacement_mm == pytest.approx(
        right.fields.peak.displacement_mm
    )
    assert len(repr(right)) < 100


@pytest.mark.parametrize("slower", [1, 3])
def test_a_slab_that_tips_says_so(rigs, slower):
    edge = {"column.position": "edge", "column.eccentricity_mm": -80, "supports.corners": "free"}
    result = punchfe.simulate(rigs.slab(edge | {"mesh.cell_mm": 50}), slower=slower, fields=False)
    assert (result.ended, result.trusted, result.failure_mode) == ("tipped", False, "none")
    (advice,) = result.advice
    assert "supports.corners" in advice
    assert "slower" not in advice


def test_advice_goes_one_step_beyond_the_settings_in_use(rigs):
    setup = setup_of(details_of(rigs.slab()), 6)

    def remedies(slower=1.0, mesh="default"):
        return remedies_of(setup, "drop", slower, mesh, False)

    paces = [remedies(slower).slower.split()[-1] for slower in (0.1, 1, 3, 50)]
    assert paces == ["slower=1.", "slower=3.", "slower=9.", "slower=100.0."]
    assert "slower=" not in remedies(100).slower
    assert [remedies(mesh=mesh).finer for mesh in ("coarse", "default")] == [
        "Use mesh='default'.",
        "Use mesh='fine'.",
    ]
    assert "mesh.cell_mm" in remedies(mesh="fine").finer
    assert remedies(mesh=None).finer == "Use smaller cells: with_values(specimen, {'mesh.cell_mm': 13.3})."


def test_a_second_loading_resets_the_model_and_repeats_the_first_to_the_bit(rigs):
    sheet = {"form": "sheet", "thickness_mm": 0.3, "E_GPa": 230, "fu_MPa": 3500, "bonded_at_kN": 100}
    model = rigs.build_model(rigs.slab(rigs.TINY | {"strengthening": sheet}), 3)
    (first, _), (second, _) = solving.solve(model), solving.solve(model)
    assert model.points["strips"].joined
    assert np.array_equal(first.curve.load_kN, second.curve.load_kN)
    assert np.array_equal(first.curve.internal_J, second.curve.internal_J)
