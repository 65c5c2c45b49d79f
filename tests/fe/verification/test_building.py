"""Set-back, polygonal and held columns, bays and weight, against their limits and against statics."""

import csv
import json
import math

import numpy as np
import pytest

import punchfe
from punchfe.fe.core.gathering import NODE
from punchfe.fe.solving import solve
from punchfe.meshes.plan.grading import PRESETS
from punchfe.meshes.setup import HOLD

pytestmark = pytest.mark.slow

SAGGING = {"second_bars": {"material": "steel", "depth_mm": 30, "diameter_mm": 10, "spacing_mm": 100}}
L_SHAPE = [[-100, -100], [200, -100], [200, 0], [0, 0], [0, 150], [-100, 150]]


def at_edge(setback, reach=650):
    sizes = {"slab.length_mm": reach + 200 + setback, "supports.span1_mm": reach + 100 + setback}
    return {
        "column.position": "edge",
        "column.setback_mm": setback,
        "slab.width_mm": 1500,
        "supports.span2_mm": 1300,
    } | sizes


@pytest.fixture
def run(rigs):
    def run(keys, **options):
        result = punchfe.simulate(rigs.slab(SAGGING | keys), mesh="coarse", fields=False, **options)
        assert result.trusted, result.advice
        return result

    return run


def test_the_load_rises_from_the_flush_columns_to_the_interior_ones(run):
    """The slab is long, so that the support which a free edge lacks would carry next to nothing."""
    flush, *loads = (run(at_edge(setback, 1300)).V_kN for setback in (0, 8, 120, 300, 1300))
    long = {
        "slab.length_mm": 2800,
        "slab.width_mm": 1500,
        "supports.span1_mm": 2600,
        "supports.span2_mm": 1300,
    }
    assert loads[0] == pytest.approx(flush, rel=0.05) and loads == sorted(loads)
    assert loads[-1] == pytest.approx(run(long | {"column.far_stub_mm": 200}).V_kN, rel=0.03)
    assert run(at_edge(1, 1300)).V_kN == pytest.approx(flush, rel=0.03)


def test_an_outline_that_is_nearly_a_square_or_a_circle_carries_its_load(run):
    square = [[-100, -100], [100, -100], [100, 100], [-100, 100.01]]  # an exact one would be no polygon
    polygon = [[100 * math.cos(math.pi * n / 16), 100 * math.sin(math.pi * n / 16)] for n in range(32)]
    for outline, twin in ((square, {}), (polygon, {"column.shape": "circular"})):
        result = run({"column.outline_mm": outline})
        assert result.V_kN == pytest.approx(run(twin).V_kN, rel=0.03)
        assert result.V_interval_kN is None and "polygonal column" in result.V_interval_reason


def test_a_held_column_with_no_cause_to_turn_changes_nothing(run):
    free, held = run({}), run({"column.rotation": "held"})
    assert (held.V_kN, held.Mx_kNm, held.My_kNm, held.curve.My_kNm) == (free.V_kN, 0, 0, None)
    whole = run({"column.rotation": "held", "mesh.symmetry": "none"})
    assert whole.V_kN == pytest.approx(free.V_kN, rel=0.02)
    assert math.hypot(whole.Mx_kNm, whole.My_kNm) < 0.005 * whole.V_kN


def test_a_result_that_was_stored_without_its_moments_gets_them_from_its_eccentricities(run, tmp_path):
    file = punchfe.save_result(run({"column.eccentricity_mm": -100}), tmp_path)
    document = json.loads(file.read_text())
    for table in (document, document["curve"]):
        del table["Mx_kNm"], table["My_kNm"]
    file.write_text(json.dumps(document))
    stored = punchfe.load_result(tmp_path)
    assert (stored.Mx_kNm, stored.My_kNm) == (0, pytest.approx(-0.1 * stored.V_kN))


def test_mirror_images_agree_and_their_moments_are_mirrored_and_kept(run, tmp_path):
    def image(sign):
        column = {"column.rotation": "held", "column.outline_mm": [[x, sign * y] for x, y in L_SHAPE]}
        return run(at_edge(30) | column | {"openings": [{"length_mm": 150, "centre_mm": [-80, sign * 300]}]})

    one, other = image(1), image(-1)
    assert (other.V_kN, other.My_kNm, other.Mx_kNm) == (one.V_kN, one.My_kNm, -one.Mx_kNm)
    assert one.My_kNm > 0 and one.Mx_kNm and not any("free to turn" in line for line in one.warnings)
    punchfe.save_result(other, tmp_path)
    assert punchfe.load_result(tmp_path).Mx_kNm == other.Mx_kNm
    rows = csv.DictReader((tmp_path / "curve.csv").read_text().splitlines())
    peak = min(rows, key=lambda row: abs(float(row["load_kN"]) - other.V_kN))
    assert (float(peak["Mx_kNm"]), float(peak["My_kNm"])) == pytest.approx(
        (other.Mx_kNm, other.My_kNm), rel=1e-5
    )


BAY = {"slab.length_mm": None, "supports": {"bay_x_mm": 3000, "bay_y_mm": 3400}}
WHOLE = {"mesh.symmetry": "none"}
CASES = {
    "two moments": at_edge(60) | {"column.eccentricity_mm": 150, "column.eccentricity_y_mm": 90},
    "held L": {"column.position": "corner", "column.outline_mm": L_SHAPE, "column.rotation": "held"}
    | {"slab.length_mm": 1000, "supports.span1_mm": 900},
    "storeys, in a bay": BAY | {"column.position": "corner", "column.rotation_kNm_per_mrad": 5},
    "weight": at_edge(0) | WHOLE | {"slab.self_weight": True, "column.eccentricity_mm": 200},
}


@pytest.mark.parametrize("name", CASES)
def test_the_columns_load_and_moments_balance_the_reactions(rigs, name):
    """By virtual work: each support's force, times its movement if the slab rose or tilted as a whole."""
    model = rigs.build_model(rigs.slab(SAGGING | CASES[name]), PRESETS["coarse"])
    history, _ = solve(model, slower=3 if name == "weight" else 1)  # inertia must be far less than the weight
    points, regions, curve, peak = (
        model.mesh.points_mm,
        model.setup.regions,
        history.curve,
        history.peak_index,
    )
    x, y, z = (points - [*regions.column.polygon().centroid.coords[0], 0]).T
    motions = np.zeros((3, len(model.free)))
    nodes = motions[:, : NODE * len(points)].reshape(3, -1, NODE)
    nodes[:, :, 2], nodes[1, :, 0], nodes[2, :, 1] = (np.ones(len(x)), x, y), -z, -z
    parts = [own for own in ("supports", "even load", "rotation") if own in model.points]
    reactions = sum(
        history.peak.points[own]["force"] @ (model.points[own].whole.operator @ motions.T) for own in parts
    )
    if name == "weight":
        middle = regions.slab.centre_mm
        reactions -= 25e-6 * 850 * 1500 * 150 * np.array([1, *middle])
    load_N = 1000 * curve.load_kN[peak]
    assert reactions[0] == pytest.approx(load_N, rel=0.015)
    moments = 1e6 * np.array([curve.My_kNm[peak], curve.Mx_kNm[peak]])
    assert reactions[1:] == pytest.approx(moments, abs=0.03 * np.abs(moments).max())
    if name.startswith("storeys"):
        assert -1000 * history.peak.points[HOLD]["strain"] * 5 == pytest.approx(moments / 1e6, rel=0.02)


def test_stiffer_storeys_attract_more_moment_up_to_the_rigid_holds(run):
    def arm_mm(key, value):
        result = run(at_edge(0) | {f"column.{key}": value})
        return 1000 * result.My_kNm / result.V_kN

    soft, stiff, very = (arm_mm("rotation_kNm_per_mrad", value) for value in (0.001, 3, 1e8))
    assert 0 < soft < 1 and 20 < stiff < very == arm_mm("rotation", "held")


def test_a_bays_load_does_not_hang_on_which_layer_holds_its_sagging_bars(run):
    edge = BAY | {"column.position": "edge", "column.eccentricity_mm": 150, "second_bars.diameter_mm": 16}
    loads = [run(edge | {"mesh.layers": layers}).V_kN for layers in (8, 11)]
    assert loads[0] == pytest.approx(loads[1], rel=0.05)


def test_a_bay_with_light_sagging_bars_folds_and_says_so(rigs):
    keys = (
        SAGGING
        | BAY
        | {"second_bars.spacing_mm": 200, "column.position": "edge", "column.eccentricity_mm": 50}
    )
    result = punchfe.simulate(rigs.slab(keys), mesh="coarse", fields=False)
    # The fold at midspan: As fy z over the bay's width, against the load's lever from the column.
    fold_kN = 78.5 / 200 * 500 * 113 * 3400 / (700 - 50) / 1000
    assert result.failure_mode == "flexure" and result.V_kN == pytest.approx(fold_kN, rel=0.1)
    assert any("sagging bars yield" in line for line in result.warnings)


def test_the_weight_is_reported_and_is_part_of_a_bays_load(run):
    light, heavy = (run(BAY | {"slab.self_weight": own}) for own in (False, True))
    assert (light.self_weight_kN, heavy.self_weight_kN) == (None, pytest.approx(25 * 3 * 3.4 * 0.15))
    assert heavy.V_kN == light.V_kN


@pytest.mark.needs("build-essential")
def test_a_held_column_under_its_slabs_weight_is_the_same_by_ufl_on_two_ranks(rigs, on_two_ranks):
    compiled, assembled = rigs.tiny_in_a_building(backend="compiled"), on_two_ranks("tiny_in_a_building")
    for key in ("V_kN", "My_kNm"):
        assert assembled[key] == pytest.approx(compiled[key], rel=0.05)
