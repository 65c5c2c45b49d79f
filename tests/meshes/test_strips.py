"""Strips and beams: their steel, their grid of cells, their stiffness, and what they refuse."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import punchfe
from punchfe.fe.core.reference import elastic_displacements
from punchfe.fe.cost import estimate
from punchfe.files.errors import InputError
from punchfe.formulas.published import PUBLISHED
from punchfe.formulas.registry import predict
from punchfe.meshes.building import setup_of
from punchfe.meshes.embedding import UP
from punchfe.meshes.plan.grading import PRESETS
from punchfe.report.pages.simulation import write_page
from punchfe.specimens.details import details_of
from punchfe.specimens.features import kind_of_slab
from punchfe.specimens.specimen_file import read_specimen, with_values
from punchfe.studies.ratios import vary

# 2600 by 200 by 350, with a span of 2000, a plate of 150 and three bars of 22 at a depth of 300.
BEAM = read_specimen(Path(__file__).parents[2] / "examples" / "beam.toml")
LEGS = {"kind": "stirrups", "rails": 2, "perimeters": 7, "first_mm": 50, "spacing_mm": 150, "diameter_mm": 6}


def wide(width_mm):
    return {"slab.width_mm": width_mm, "column.c2_mm": width_mm}


def set_up(changes):
    return setup_of(details_of(with_values(BEAM, changes)), PRESETS["default"])


def steel_mm2(setup):
    along = [path for path in setup.main_bars if path.axis == 0]
    return (1 + setup.mesh.mirrored[1]) * sum(path.share * path.area_mm2 for path in along)


@settings(max_examples=60)
@given(
    d=st.floats(140, 2000),
    width=st.floats(0.15, 5),
    span=st.floats(1.5, 6),
    plate=st.floats(0.15, 1),
    overhang=st.floats(0, 3),
    ratio=st.floats(0.3, 7),
    diameter=st.sampled_from([None, 8, 25]),
)
def test_any_beam_has_its_steel_and_fine_cells_out_to_its_support(
    d, width, span, plate, overhang, ratio, diameter
):
    b, a, c = width * d, span * d, plate * d
    changes = wide(b) | {"slab.length_mm": 2 * (a + overhang * d), "slab.thickness_mm": 1.15 * d}
    changes |= {"column.c1_mm": c, "supports.span1_mm": 2 * a, "supports.width_mm": 0.3 * d}
    changes |= {"bars.depth_mm": d, "bars.ratio_pct": ratio, "bars.diameter_mm": diameter}
    setup = set_up(changes)
    assert steel_mm2(setup) == pytest.approx(ratio / 100 * b * d)
    for path in setup.paths:
        assert path.axis == 0 and (path.nodes_mm[:, 2] == d).all()
        assert path.nodes_mm[0, 1] + path.bond.width_mm / 2 < b / 2 + 1e-6
        assert path.bond.perimeter_mm == pytest.approx(4 * path.area_mm2 / path.diameter_mm)
    x, y = (np.unique(own) for own in setup.mesh.quads.points_mm.T)
    assert (x[0], x[-1], y[0], y[-1]) == pytest.approx((0, a + overhang * d, 0, b / 2))
    assert np.abs(x - c / 2).min() < 1e-6 and np.diff(y).max() < 0.64 * d
    in_span = np.diff(x)[(x[:-1] > c / 2 - 1e-6) & (x[:-1] < a)]
    assert np.diff(x).min() > d / 20 and in_span[0] < d / 9 and in_span.max() < 0.38 * d
    assert estimate(with_values(BEAM, changes)).cells == pytest.approx(len(setup.mesh.cells), rel=0.1)


@pytest.mark.parametrize(
    ("changes", "bars"),
    [({}, 3), ({"bars.count": 1}, 1), ({"bars.count": 12}, 12), ({"bars.spacing_mm": 250}, 0.8)],
)
@pytest.mark.parametrize("symmetry", ["auto", "none"])
def test_counted_and_spaced_bars_keep_their_area(changes, bars, symmetry):
    assert steel_mm2(set_up(changes | {"mesh.symmetry": symmetry})) == pytest.approx(bars * math.pi * 11**2)


def test_cross_bars_are_there_only_if_given():
    second = {"material": "steel", "depth_mm": 40, "count": 2, "diameter_mm": 10}
    setup = set_up({"second_bars": second, "bars.y": {"spacing_mm": 200, "diameter_mm": 8}})
    assert {path.name for path in setup.paths} == {"bars along x", "bars along y", "second_bars along x"}
    assert {path.nodes_mm[0, 2] for path in setup.main_bars} == {300}


def test_distances_run_along_the_span():
    regions = set_up({}).regions
    assert regions.strip and regions.from_column_mm(np.array([[0, 99, 0], [-475, 50, 0]])).tolist() == [
        -75,
        400,
    ]
    assert regions.perimeter_mm(np.array([0.0, 500.0])).tolist() == [400, 400]


@pytest.mark.parametrize(("rails", "across"), [(1, [0]), (2, [-50, 50]), (4, [-75, -25, 25, 75])])
def test_legs_stand_in_rows_on_both_sides(rails, across):
    changes = {"shear_reinforcement": LEGS | {"rails": rails, "perimeters": 90, "spacing_mm": 10}}
    setup = set_up(changes)
    rows = [sign * (125 + 10 * row) for row in range(90) for sign in (1, -1)]
    assert sorted(leg.point_mm for leg in setup.regions.legs.places) == sorted(
        (x, y) for x in rows for y in across
    )
    assert 4 * sum(path.share for path in setup.paths if path.kind == "legs") == 180 * rails


@pytest.mark.parametrize("width_mm", [45, 200, 900])
def test_an_elastic_beam_deflects_as_timoshenkos(rigs, width_mm):
    span, h, load = 4000.0, 350.0, 1000.0
    changes = wide(width_mm) | {"slab.length_mm": 4400, "supports.span1_mm": span, "column.kind": "pad"}
    changes |= {"bars": {"material": "frp", "depth_mm": 300, "ratio_pct": 0.08, "E_GPa": 10}}
    model = rigs.build_model(with_values(BEAM, changes), PRESETS["default"], dtype=np.float64)
    theory = load * span**3 / (4 * model.concrete.E_MPa * width_mm * h**3)
    theory += load * span / (4 * model.concrete.G_MPa * width_mm * h * 5 / 6)
    points = np.array([[(0, 0, h / 2)], [(span / 2, 0, h / 2)]])
    centre, support = model.embedding.mean_along(points, UP) @ elastic_displacements(model, load / 4)
    assert centre - support == pytest.approx(theory, rel=0.03)


@pytest.mark.slow
def test_a_beam_with_little_steel_carries_twice_the_shear_of_its_plastic_moment(tmp_path):
    changes = {"bars.diameter_mm": 12, "bars.fu_MPa": 521, "shear_reinforcement": LEGS}
    result = punchfe.simulate(with_values(BEAM, changes), mesh="coarse")
    force = 3 * math.pi * 6**2 * 520
    moment = force * (300 - force / (2 * 200 * 32))
    # Cracked concrete still carries a little tension at such a small deflection.
    assert 0.97 < 1000 * result.V_kN / (2 * moment / 925) < 1.3
    page = write_page(result, tmp_path).read_text()
    assert "Strip or beam" in page and "does not cover strips and beams" in page


def test_a_strip_is_a_kind_of_its_own_and_gets_no_punching_formula():
    narrow = with_values(BEAM, wide(21) | {"bars.count": 1, "bars.diameter_mm": 16})
    assert kind_of_slab(narrow) == "strips and beams with steel bars"
    assert kind_of_slab(with_values(BEAM, {"shear_reinforcement": LEGS})).endswith("and shear reinforcement")
    answers = [predict(narrow, method) for method in PUBLISHED.values()]
    assert {(own.V_kN, own.reason) for own in answers} == {(None, "does not cover strips and beams")}


def test_a_study_lengthens_a_beam_and_keeps_its_bars():
    longer = vary(BEAM, {"a_over_d": 5})
    assert (longer.supports.span1_mm, longer.slab.length_mm, longer.bars) == (3150, 3750, BEAM.bars)
    with pytest.raises(InputError, match="no meaning in a strip"):
        vary(BEAM, {"b0_over_d": 8})


@pytest.mark.parametrize(
    ("changes", "field", "remedy"),
    [
        ({"drop_panel": {"length_mm": 500, "depth_mm": 50}}, "drop_panel.length_mm", "remove the table"),
        ({"bars.band": {"width_mm": 100, "count": 2}}, "bars.band.width_mm", "remove the table"),
        (
            {"openings": [{"length_mm": 40, "centre_mm": [500, 0]}]},
            "openings.0.length_mm",
            "remove the table",
        ),
        ({"column.position": "edge"}, "column.position", "interior"),
        ({"column.kind": "stub", "column.eccentricity_y_mm": 20}, "column.eccentricity_y_mm", "remove it"),
        ({"supports.rotation": "continuous"}, "supports.rotation", "fixed"),
        ({"bars.bond": "grid"}, "bars.bond", "cross bars"),
        ({"bars.lap": {"along": "y", "centre_mm": 0, "length_mm": 50}}, "bars.lap.along", "cross bars"),
        ({"shear_reinforcement": LEGS | {"layout": "radial"}}, "shear_reinforcement.layout", "grid"),
        ({"shear_reinforcement": LEGS | {"rails": None}}, "shear_reinforcement.rails", "across the strip"),
        ({"shear_reinforcement": LEGS | {"rails": 40}}, "shear_reinforcement.rails", "side by side"),
        ({"shear_reinforcement": LEGS | {"perimeters": 9}}, "shear_reinforcement.perimeters", "at most 8"),
        ({"column.c2_mm": 190}, "column.c2_mm", "give column.c2_mm = 200 for a strip"),
    ],
)
def test_what_a_strip_cannot_have_is_refused_by_name(changes, field, remedy):
    with pytest.raises(InputError) as refusal:
        with_values(BEAM, changes)
    assert refusal.value.field == field and remedy in refusal.value.remedy
