"""The concrete laws on single cells and panels, against closed forms and printed tests."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

from punchfe.materials.concrete.crushing import plastic_step
from punchfe.materials.concrete.cubes import cube_test
from punchfe.materials.concrete.fixed.law import FIXED_CRACKS
from punchfe.materials.concrete.law import BRIDGED_CRACKS as LAW
from punchfe.materials.concrete.law import law_of
from punchfe.materials.concrete.softening import hordijk
from punchfe.materials.concrete.values import concrete_values
from punchfe.materials.parameters import FixedCrackSet, ParameterSet, default_parameters

CONCRETE = concrete_values(32.0, 16.0, 150.0, default_parameters())
PLAIN = CONCRETE._replace(stiffening_MPa=0.0, bridging_MPa=0.0)
XX, YY, ZZ, YZ, ZX, XY = range(6)


def cube(side_mm, count=1):
    return tuple(tuple(np.full(count, value) for value in row) for row in side_mm * np.eye(3))


def path(*corners, steps=500):
    return np.concatenate([np.linspace(a, b, steps) for a, b in zip((0, *corners), corners, strict=False)])


def stress_at(strain, history, side_mm=50.0, law=LAW, concrete=CONCRETE):
    """Repeat one strain until the cracks have turned and the stress has settled."""
    for _ in range(40):
        stress = law.stress(tuple(np.array(strain, float)[:, None]), history, cube(side_mm), concrete)
    return np.ravel(stress)


def cracked(plane_MPa, through_MPa, count=1):
    """A history with these strengths left. In cells of a thousandth of a mm they fall no further."""
    history = LAW.virgin_history(CONCRETE, count)
    history[LAW.rows("strength")] = [[plane_MPa], [through_MPa]]
    return history


def test_derived_values_are_those_of_model_code_2010():
    plain = ParameterSet(modulus_factor=1.0, tensile_factor=1.0, fracture_factor=1.0)
    concrete = concrete_values(38.0, 16.0, 150.0, plain)
    assert (concrete.E_MPa, concrete.Gf_N_per_mm) == pytest.approx((33551, 0.1405), rel=1e-3)
    assert concrete_values(78.0, 16.0, 150.0, plain).ft_MPa == pytest.approx(
        4.6, abs=0.05
    )  # Table 5.1-5, C70


def test_uniaxial_biaxial_and_confined_strength():
    strains = np.outer(path(-1.0, steps=2500), [0.004, 0.004, 0.004, 0.012])
    peaks = -cube_test(CONCRETE, strains, 100.0, [0, 0.52, 1, 0], [0, 0, 0, 3.2]).min(axis=0)
    assert peaks[0] == pytest.approx(32.0, rel=0.01)
    assert peaks[1:3] == pytest.approx([39.6, 37.1], rel=0.06)  # Kupfer, Hilsdorf and Rüsch 1969
    assert peaks[3] == pytest.approx(32.0 + 4.1 * 3.2, rel=0.08)  # Richart, Brandtzaeg and Brown 1928


def test_crushed_concrete_unloads_elastically():
    stresses = cube_test(CONCRETE, path(-0.002, -0.0015)[:, None])[:, 0]
    assert stresses[-1] - stresses[549] == pytest.approx(0.00045 * CONCRETE.E_MPa, rel=0.02)


@pytest.mark.parametrize("dilatancy", [0.0, 0.6, 1.0])
def test_crushing_swells_by_its_share_of_normality(dilatancy):
    """Under a uniaxial s the surface is s^2 + m (s/3 + p) = f^2, so normality swells by m / (2s + m/3)."""
    c = CONCRETE._replace(dilatancy=dilatancy)
    f, t, e = c.fc_MPa, c.surface_ft_MPa, c.eccentricity
    m, trial = 3 * e * (f**2 - t**2) / ((e + 1) * t), np.array([[-1.0001 * f], [0], [0], [0], [0], [0]])
    step = np.ravel(plastic_step(tuple(trial), np.ones(1), f, t, 100.0, c)[0])
    along = step[XX] - step[:3].mean()
    assert step[:3].sum() / -along == pytest.approx(dilatancy * m / (2 * f + m / 3), rel=2e-3, abs=1e-9)


@given(st.tuples(*[st.floats(-400, 5)] * 3), st.floats(0.05, 1))
def test_crushing_dissipates_at_any_pressure_and_what_fits_lies_on_the_surface(normal, weakened):
    def step_from(stress):
        strengths = weakened * CONCRETE.fc_MPa, weakened * CONCRETE.surface_ft_MPa
        step, _, fits = plastic_step(tuple(stress[:, None]), np.ones(1), *strengths, 100.0, CONCRETE)
        return np.ravel(step), float(fits[0])

    trial = np.array([*normal, 0, 0, 0])
    step, fits = step_from(trial)
    assert trial @ step >= 0
    assert step_from(fits * trial)[1] == pytest.approx(1, abs=1e-4)


@settings(max_examples=20)
@given(st.tuples(*[st.floats(-3, 3)] * 3))
def test_the_tensile_strength_is_the_same_in_every_direction(turn):
    normal = Rotation.from_rotvec(turn).apply([1.0, 0.0, 0.0])
    pull, pairs = np.outer(normal, normal), ([0, 1, 2, 1, 2, 0], [0, 1, 2, 2, 0, 1])
    at_cracking = CONCRETE.ft_MPa / CONCRETE.E_MPa * (1.2 * pull - 0.2 * np.eye(3))[pairs]
    history = LAW.virgin_history(CONCRETE, 1)
    assert stress_at(0.9 * at_cracking, history) == pytest.approx(
        0.9 * CONCRETE.ft_MPa * pull[pairs], abs=1e-6
    )
    across = stress_at(1.05 * at_cracking, history) @ (pull[pairs] * [1, 1, 1, 2, 2, 2])
    assert 0.985 * CONCRETE.ft_MPa < across < CONCRETE.ft_MPa


def test_hordijks_curve():
    assert hordijk(np.array([0.0, 0.1, 0.5, 1.0])) == pytest.approx([1.0, 0.5108, 0.1231, 0.0], abs=2e-4)


def test_cohesion_takes_the_fracture_energy_in_any_cell_even_past_the_band_limit():
    sides = np.array([15.0, 50.0, 150.0, 3 * PLAIN.largest_band_mm])
    strains = np.linspace(0, 1, 3000)[:, None] ** 2 * [1.05, 1.05, 1.05, 1.8] * PLAIN.wc_mm / sides
    stresses = cube_test(PLAIN, strains, sides)
    assert stresses.max(axis=0) / PLAIN.ft_MPa == pytest.approx([1, 1, 1, 3**-0.5], rel=0.01)
    assert sides * np.trapezoid(stresses, strains, axis=0) == pytest.approx(PLAIN.Gf_N_per_mm, rel=0.015)
    assert np.abs(stresses[-1]).max() < 1e-3


def test_tension_stiffening_takes_the_area_under_its_curve_on_three_cell_sizes():
    c, sides = CONCRETE, np.array([15.0, 50.0, 150.0])

    def strength(w):
        stiffening = c.stiffening_MPa * (1 - w / c.parting_mm) / (1 + w / c.stiffening_halving_mm)
        return max(c.ft_MPa * hordijk(w / c.wc_mm), stiffening)

    strains = np.linspace(0, 1, 3000)[:, None] ** 3 * 1.02 * c.parting_mm / sides
    energy = sides * np.trapezoid(cube_test(c, strains, sides), strains, axis=0)
    assert energy == pytest.approx(quad(strength, 0, c.parting_mm, points=[0.05, c.wc_mm])[0], rel=0.01)


def test_tension_stiffening_ends_once_the_bars_have_yielded():
    parameters = default_parameters()
    for yield_strain, left in ((0.0025, False), (0.016, True)):
        concrete, history = LAW.with_bars(CONCRETE, yield_strain, parameters), LAW.virgin_history(CONCRETE, 1)
        stress_at([0, 0, 0, 0, 0, 0], history)
        LAW.averaging.receive(history, np.array([[0.01], [0.0]]), concrete)
        assert (stress_at([0.01, 0, 0, 0, 0, 0], history, concrete=concrete)[XX] > 0.01) == left


def test_a_crack_closes_and_opens_again_at_the_strength_that_was_left():
    stresses = cube_test(CONCRETE, path(6e-4, -2e-4, 3e-4)[:, None])[:, 0]
    assert stresses[499] < 0.6 * CONCRETE.ft_MPa
    assert stresses[999] == pytest.approx(-2e-4 * CONCRETE.E_MPa, rel=0.01)
    assert stresses[-1] == pytest.approx(stresses[499], rel=0.01)


def test_a_least_strength_holds_through_the_thickness_and_not_in_plan():
    history = LAW.virgin_history(CONCRETE, 1)
    history[LAW.rows("least_strength")] = least_MPa = 1.2 * CONCRETE.ft_MPa
    stress = stress_at([0.02, 0, 0.01, 0, 0, 0], history)
    assert stress[ZZ] == pytest.approx(least_MPa, rel=0.01)
    assert stress[XX] < CONCRETE.stiffening_MPa


def test_a_second_crack_opens_across_the_first_and_is_bridged():
    c, history = CONCRETE, LAW.virgin_history(CONCRETE, 1)
    first = stress_at([0.02, 0, 0, 0, 0, 0], history)
    stiffening = c.stiffening_MPa * (1 - 1 / c.parting_mm) / (1 + 1 / c.stiffening_halving_mm)
    assert first[XX] == pytest.approx(stiffening, rel=0.01)  # 1 mm wide
    second = stress_at([0.02, 0, 0.01, 0, 0, 0], history)
    bridging = c.bridging_MPa * (1 - 0.5 / c.parting_mm) / (1 + 0.5 / c.bridging_halving_mm)
    assert second[ZZ] == pytest.approx(bridging, rel=0.01)  # 0.5 mm wide


@pytest.mark.parametrize("shear_strain", [4e-4, 1e-3])
def test_slip_opens_a_crack_through_the_thickness(shear_strain):
    """A cell held along x and free along z slides on a crack at right angles to its one strut."""
    plane, through = 0.2, 0.8
    history, strain = cracked(plane, through), np.zeros((6, 1))
    drift = np.zeros((2, 1))
    for step in range(800):
        strain[ZX] = shear_strain * min(step / 500, 1.0)
        stress = np.array(LAW.stress(tuple(strain), history, cube(1e-3), CONCRETE))
        drift = 0.8 * drift - stress[[YY, ZZ]] / CONCRETE.E_MPa
        strain[[YY, ZZ]] += drift
    shear = stress[ZX, 0]
    assert shear**2 == pytest.approx((plane - stress[XX, 0]) * through, rel=0.01)
    slip = shear_strain - shear / (2 * CONCRETE.G_MPa)
    opening = strain[ZZ, 0] + CONCRETE.poisson * stress[XX, 0] / CONCRETE.E_MPa
    assert opening == pytest.approx(slip * shear / through, rel=0.02)


def test_a_shear_panel_with_bars_both_ways_reaches_its_plastic_load():
    """Nielsen's solution: the root of the product of what the bars can carry each way."""
    ratios, fy = np.array([[0.006, 0.010], [0.006, 0.003], [0.0, 0.0]]), 400.0
    history, strain, drift = LAW.virgin_history(PLAIN, 2), np.zeros((6, 2)), np.zeros((3, 2))
    for step in range(2500):
        strain[XY] = 0.005 * min(step / 1500, 1.0)
        stress = np.array(LAW.stress(tuple(strain), history, cube(200.0, 2), PLAIN))
        miss = (stress[:3] + ratios * (200_000 * strain[:3]).clip(-fy, fy)) / PLAIN.E_MPa
        drift = 0.9 * drift - miss
        strain[:3] += drift
    assert stress[XY] == pytest.approx(fy * np.sqrt(ratios[0] * ratios[1]), rel=0.01)


@pytest.mark.parametrize(("side_mm", "size"), [(30.0, 2e-3), (1e-3, 2e-4)])
def test_no_closed_strain_path_makes_energy(side_mm, size):
    """Loops that turn the cracks, run both ways round: in softening cells, and in those with no loss."""
    terms = size * np.random.default_rng(0).normal(size=(4, 6, 40))
    angles = np.linspace(0, 2 * np.pi, 1500)
    waves = np.column_stack([np.sin(angles), np.cos(angles) - 1, np.sin(2 * angles), np.cos(2 * angles) - 1])
    strains = np.tensordot(waves, terms / 3, 1)
    strains = np.concatenate([strains, strains[::-1]], axis=2)
    history = cracked(0.2, 0.8, 80) if side_mm < 1 else LAW.virgin_history(CONCRETE, 80)
    stresses = np.array([LAW.stress(tuple(e), history, cube(side_mm, 80), CONCRETE) for e in strains])
    gains = np.einsum(
        "sic,i->sc", (stresses[1:] + stresses[:-1]) / 2 * np.diff(strains, axis=0), [1, 1, 1, 2, 2, 2]
    )
    assert (gains.sum(axis=0) > -1e-4 * np.abs(gains).sum(axis=0)).all()


def test_cracks_nearby_weaken_a_strut_as_vecchio_and_collins_have_it():
    c, history = CONCRETE._replace(weakening_mm=CONCRETE.spacing_mm / 170), LAW.virgin_history(CONCRETE, 1)
    stress_at([0, 0, 0, 0, 0, 0], history)
    LAW.averaging.receive(history, np.array([[0.005], [0.0]]), c)
    strain, strongest = np.zeros((6, 1)), 0.0
    for step in range(2000):
        strain[XX] = -step * 1.5e-6
        stress = np.array(LAW.stress(tuple(strain), history, cube(50.0), c))
        strain[[YY, ZZ]] -= stress[[YY, ZZ]] / c.E_MPa * 0.8
        strongest = max(strongest, -stress[XX, 0])
    assert strongest == pytest.approx(32.0 / (0.8 + 170 * 0.005), rel=0.02)


@pytest.mark.parametrize("nearby_mm", [0.0, 1.5])
def test_a_set_of_format_1_keeps_its_fixed_cracks_with_the_interlock_of_vecchio_and_collins(nearby_mm):
    parameters = FixedCrackSet(interlock_factor=0.18)
    assert law_of(parameters) is FIXED_CRACKS
    own = {"law": FIXED_CRACKS, "concrete": FIXED_CRACKS.values(32.0, 16.0, 150.0, parameters)}
    history = FIXED_CRACKS.virgin_history(own["concrete"], 1)
    stress_at([0.01, 0, 0, 0, 0, 0], history, **own)
    history[FIXED_CRACKS.rows("nearby")][0] = nearby_mm
    limit = 0.18 * 32**0.5 / (0.31 + 24 * max(0.01 * 50.0, nearby_mm) / 32)
    assert stress_at([0.01, 0, 0, 0, 0, 0.005], history, **own)[XY] == pytest.approx(limit, rel=0.01)
