"""Studs and stirrups in the finite-element model, against closed forms and symmetry."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from mpi4py import MPI
from scipy import sparse

from punchfe.fe.core.stepping import Stepper
from punchfe.fe.simulation import simulate
from punchfe.fe.slab import model as assembly
from punchfe.fe.slab.model import Model
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.building import setup_of
from punchfe.meshes.paths import LEG_ELEMENTS
from punchfe.meshes.plan.grading import PRESETS
from punchfe.meshes.setup import LEGS
from punchfe.meshes.springs import Springs, rig_of
from punchfe.specimens.details import details_of
from punchfe.specimens.specimen_file import specimen_from_dict, to_toml, with_values

PLAIN = specimen_from_dict(
    {
        "slab": {"length_mm": 1700, "thickness_mm": 150},
        "column": {"c1_mm": 200},
        "supports": {"span1_mm": 1500},
        "concrete": {"fc_MPa": 30},
        "bars": {"material": "steel", "depth_mm": 120, "ratio_pct": 2.0, "fy_MPa": 600},
    }
)
STUDS = with_values(PLAIN, {"shear_reinforcement": {"rails": 8, "perimeters": 4, "diameter_mm": 10}})
BLOCK = with_values(PLAIN, {"slab.length_mm": 800, "supports.span1_mm": 650, "column.c1_mm": 100})


def with_legs(specimen, **keys):
    return with_values(specimen, {f"shear_reinforcement.{key}": value for key, value in keys.items()})


def pull_out(monkeypatch, mesh, stroke_mm, **keys):
    """Pull four legs by their upper ends, which are free. Return one leg's slip in mm and force in N."""
    specimen = with_legs(BLOCK, rails=4, perimeters=1, first_mm=70, cover_mm=15, **keys)
    setup = setup_of(details_of(specimen), mesh)
    paths = [replace(path, bond=replace(path.bond, anchors=path.bond.anchors[:1])) for path in setup.paths]

    def jack_on_upper_ends(setup, E_MPa, embedding):
        rows = np.zeros((2, embedding.unknowns))
        rows[[0, 1], [-1, -2 - LEG_ELEMENTS]] = 1  # a quarter holds two halves, and legs come last
        jack = Springs("jack", sparse.csr_array(rows), np.full(2, 1e6), pulls=True)
        return [*rig_of(setup, E_MPa, embedding)[:-1], jack]

    with monkeypatch.context() as patch:
        patch.setattr(assembly, "rig_of", jack_on_upper_ends)
        model = Model(replace(setup, paths=paths), default_parameters(), MPI.COMM_SELF)
    stepper, strokes = Stepper(model, mass_factor=1.1), stroke_mm * np.linspace(0, 1, 41)[1:] ** 2
    return strokes, np.array([stepper.run(stroke, 0.01).load for stroke in strokes])


def test_a_small_head_pulls_through_at_the_same_force_on_three_cell_sizes(monkeypatch):
    bearing_N = 8 * 30 * math.pi * (15**2 - 10**2) / 4
    bond_N = 0.3 * math.sqrt(30) * math.pi * 10 * 120
    curves = [pull_out(monkeypatch, mesh, 3.0, diameter_mm=10, head_mm=15)[1] for mesh in PRESETS.values()]
    for forces in curves:
        assert forces[-1] == pytest.approx(bearing_N + bond_N, rel=0.02)
        assert forces[12:] == pytest.approx(curves[-1][12:], rel=0.02)


def test_a_full_head_lets_the_stud_yield_on_three_cell_sizes(monkeypatch):
    yield_N, strokes_mm = 500 * math.pi * 12**2 / 4, []
    for mesh in PRESETS.values():
        strokes, forces = pull_out(monkeypatch, mesh, 2.0, diameter_mm=12)
        assert 1.0 < forces[-1] / yield_N < 1.1  # the bonded length hardens a little
        strokes_mm.append(np.interp(0.8 * yield_N, np.maximum.accumulate(forces), strokes))
    assert strokes_mm == pytest.approx([strokes_mm[-1]] * 3, rel=0.03)


def test_an_frp_stirrup_breaks_at_its_bend(monkeypatch):
    """A bend of three diameters holds 0.45 fu, where the straight bar would hold fu."""
    frp = {"kind": "stirrups", "material": "frp", "E_GPa": 50, "fu_MPa": 1000, "bond": "smooth"}
    _, forces = pull_out(monkeypatch, 4, 4.0, diameter_mm=10, **frp)
    assert forces.max() == pytest.approx(450 * math.pi * 10**2 / 4, rel=0.05)
    assert forces[-1] < 0.1 * forces.max()


@pytest.fixture(scope="module")
def studs():
    return simulate(STUDS)


@pytest.fixture(scope="module")
def vanishing():
    return simulate(with_legs(STUDS, diameter_mm=0.1), mesh="coarse")


def test_a_vanishing_stud_changes_nothing(vanishing, monkeypatch):
    """Legs lengthen the fine zone of the mesh, so the plain slab is solved on their mesh."""
    monkeypatch.setattr("punchfe.meshes.paths._leg_paths", lambda *_: ())
    monkeypatch.setattr("punchfe.fe.simulation.failure_zone", lambda *_: None)
    plain = simulate(with_legs(STUDS, diameter_mm=0.1), mesh="coarse", fields=False)
    assert vanishing.V_kN == pytest.approx(plain.V_kN, rel=0.01)


def test_studs_are_stretched_and_raise_the_load(studs, vanishing):
    assert studs.trusted and studs.V_kN > 1.15 * vanishing.V_kN
    assert any("codes only" in warning for warning in studs.warnings)
    fields = studs.fields
    own = fields.bar_layer == fields.layer_names.index(LEGS)
    assert len(set(fields.bar_number[own])) == 3 * 4  # a quarter holds three rails, two of them halved
    assert fields.peak.bar_microstrain[own].max() > 500


def test_the_zone_follows_the_layout(vanishing):
    assert vanishing.failure_zone == "within"
    short = simulate(with_legs(STUDS, rails=12, perimeters=1, diameter_mm=10), mesh="coarse", fields=False)
    assert (short.failure_zone, short.trusted) == ("outside", True)
    late = simulate(with_legs(STUDS, rails=16, first_mm=200, diameter_mm=12), mesh="coarse", fields=False)
    assert (late.failure_zone, late.cone_angle_deg) == ("column-face", None)


@pytest.mark.parametrize(
    ("panel", "zone"),
    [
        ({"length_mm": 1000, "depth_mm": 30}, "within"),
        ({"length_mm": 440, "depth_mm": 160, "taper_mm": 120}, "outside"),
    ],
)
def test_a_wide_thin_panel_fails_within_and_a_capital_outside(panel, zone):
    result = simulate(with_values(PLAIN, {"drop_panel": panel}), mesh="coarse", fields=False)
    assert (result.failure_zone, result.trusted) == (zone, True)


@pytest.mark.needs("build-essential")
def test_both_back_ends_give_the_same_forces_with_legs_in_a_panel():
    specimen = with_values(STUDS, {"drop_panel": {"length_mm": 500, "depth_mm": 40}})
    forces = []
    for backend in ("compiled", "ufl"):
        model = Model(setup_of(details_of(specimen), 4), default_parameters(), MPI.COMM_SELF, backend=backend)
        model.u.array[:] = 1e-5 * np.sin(model.grid.stored)
        for part in model.parts:
            part.add_forces()
        forces.append(model.f.array.copy())
    assert np.linalg.norm(forces[0] - forces[1]) < 1e-3 * np.linalg.norm(forces[1])
    assert model.chains["legs"].nodes_mm[:, 2].min() == pytest.approx(-40 + 12)  # the cover is 0.4 (h - d)


def test_a_half_equals_the_whole():
    """Seven rails leave one plane of symmetry, in which a rail lies."""
    seven = with_legs(STUDS, rails=7)
    half, whole = (
        simulate(with_values(seven, {"mesh.symmetry": symmetry}), mesh="coarse")
        for symmetry in ("auto", "none")
    )
    assert half.fields.mirrored == (False, True)
    assert half.V_kN == pytest.approx(whole.V_kN, rel=0.03)
    assert half.curve.load_kN[:10] == pytest.approx(whole.curve.load_kN[:10], rel=0.01)


def test_mirror_images_agree():
    one, other = (
        simulate(with_values(STUDS, {"column.eccentricity_mm": e}), mesh="coarse", fields=False)
        for e in (80, -80)
    )
    assert one.failure_zone == other.failure_zone
    for name in ("V_kN", "deflection_mm", "bar_microstrain"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=0.01)


@pytest.mark.slow
def test_two_ranks_agree_with_one(studs, run_punchfe, tmp_path):
    (tmp_path / "studs.toml").write_text(to_toml(STUDS))
    done = run_punchfe("simulate", "studs.toml", "--json", ranks=2)
    summary = json.loads(done.stdout)
    assert summary["settings"]["ranks"] == 2
    assert summary["V_kN"] == pytest.approx(studs.V_kN, rel=0.02)
    assert summary["failure_zone"] == studs.failure_zone
