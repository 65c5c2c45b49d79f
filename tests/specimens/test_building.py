"""Set-back, held and polygonal columns, notches and bays, as files and tables give them."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from punchfe import InputError, find_specimen, specimen_from_dict, to_toml, with_values
from punchfe.specimens.connection import connection_of
from punchfe.specimens.details import details_of
from punchfe.specimens.features import features_of
from punchfe.specimens.specimen_file import parse_settings, parse_toml
from punchfe.specimens.tables import read_table
from punchfe.studies.ratios import value_of, vary

EXAMPLES = Path(__file__).parents[2] / "examples"
L_SHAPE = [[-200, -200], [400, -200], [400, 0], [0, 0], [0, 400], [-200, 400]]
AN_L = f"column.outline_mm={L_SHAPE}".replace(" ", "")
A_BAY = "slab.length_mm= slab.width_mm= supports={bay_x_mm=6000,bay_y_mm=5000}"
STUDS = "shear_reinforcement={rails=12,perimeters=4,diameter_mm=10,first_mm=60,spacing_mm=100}"


def changed(name, settings=""):
    return with_values(find_specimen(EXAMPLES / f"{name}.toml"), parse_settings(settings.split()))


@pytest.mark.parametrize(
    ("name", "settings", "field", "words"),
    [
        (
            "frp_square",
            "column.outline_mm=[[-99,-99],[99,99],[99,-99],[-99,99]]",
            "column.outline_mm",
            "crosses",
        ),
        ("frp_square", "column.outline_mm=[[0,0],[100,0],[200,0]]", "column.outline_mm", "encloses nothing"),
        ("frp_square", "column.outline_mm=[]", "column.outline_mm", "encloses nothing"),
        ("frp_square", "column.outline_mm=[[0,0],[0.3,0],[0,0.3]]", "column.outline_mm", "outline_m "),
        ("frp_square", "column.outline_mm=[[0,0],[1e300,0],[0,300]]", "column.outline_mm", "within 50000"),
        ("frp_square", "column.outline_mm=[[500,0],[800,0],[500,300]]", "column.outline_mm", "take 600 from"),
        ("frp_square", "column.outline_mm=[[0,0],[3000,0],[0,300]]", "column.outline_mm", "leaves no slab"),
        ("frp_square", "column.outline_mm=[[0,0],[1500,0],[0,300]]", "column.outline_mm", "off the slab"),
        ("frp_square", "column.outline_mm=[[0,0],[990,0],[0,300]]", "supports.span1_mm", "column.outline_mm"),
        ("frp_square", f"{AN_L} column.c1_mm=300", "column.outline_mm", "keep one"),
        ("frp_square", f"{AN_L} column.shape=circular", "column.shape", "follows from"),
        ("frp_square", f"{AN_L} {STUDS}", "shear_reinforcement", "not supported"),
        (
            "frp_square",
            f"{AN_L} openings=[{{length_mm=100,centre_mm=[300,0]}}]",
            "openings.0.centre_mm",
            "through the column",
        ),
        ("frp_square", "column.setback_mm=100", "column.setback_mm", '"edge" or "corner"'),
        ("edge", "column.setback_y_mm=100", "column.setback_y_mm", '"corner"'),
        ("edge", "column.setback_mm=-1", "column.setback_mm", "must be 0 to"),
        ("edge", "column.setback_mm=2000", "column.setback_mm", "off the slab.*at most 1070"),
        ("corner", "column.setback_y_mm=2000", "column.setback_y_mm", "off the slab"),
        ("edge", "column.rotation=held", "column.eccentricity_mm", "moments are results"),
        (
            "frp_square",
            "column.rotation=free column.rotation_kNm_per_mrad=9",
            "column.rotation_kNm_per_mrad",
            "held",
        ),
        ("steel_round", "column.rotation=held", "column.rotation", "stub"),
        ("edge", "supports.bay_x_mm=6000", "slab.length_mm", "follows from"),
        ("edge", "supports.bay_y_mm=6000", "supports.bay_x_mm", "is missing"),
        ("edge", f"{A_BAY} supports.bay_x_mm=6", "supports.bay_x_mm", "write 6000"),
        ("edge", f"{A_BAY} supports.rotation=fixed", "supports.bay_x_mm", "continuous"),
        (
            "edge",
            "openings=[{length_mm=100,centre_mm=[-300,500]}]",
            "openings.0.centre_mm",
            "outside the slab",
        ),
        (
            "edge",
            "openings=[{length_mm=100,centre_mm=[-95,500]}]",
            "openings.0.centre_mm",
            "5 mm from the slab's edge",
        ),
        (
            "edge",
            f"{A_BAY} openings=[{{length_mm=400,centre_mm=[2900,0]}}]",
            "openings.0.centre_mm",
            "middle of the span",
        ),
        (
            "octagon_bearings",
            "openings=[{length_mm=9000,width_mm=20,centre_mm=[0,200]}]",
            "openings.0.centre_mm",
            "a piece off",
        ),
    ],
)
def test_bad_input_is_refused_with_its_field_and_a_remedy(name, settings, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        changed(name, settings)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("position", "low", "high"),
    [
        ("interior", (-3000, -2500), (3000, 2500)),
        ("edge", (-250, -2500), (3000, 2500)),
        ("corner", (-250, -250), (3000, 2500)),
    ],
)
def test_a_bay_reaches_halfway_to_the_next_columns(position, low, high):
    setback = "" if position == "interior" else "column.setback_mm=100"
    bay = changed("edge", f"{A_BAY} column.position={position} {setback}")
    details = details_of(bay)
    assert (details.low_mm, details.high_mm, details.rotation) == (low, high, "continuous")
    assert details.reach_mm == connection_of(bay).reach_mm == pytest.approx((0.22 * 6000, 0.22 * 5000))
    assert specimen_from_dict(parse_toml(to_toml(bay), "bay")) == bay


def test_a_continuous_slab_needs_no_span():
    bay = changed("frp_square", "slab.length_mm=5000 supports={rotation='continuous'}")
    assert details_of(bay).span_mm == pytest.approx((2200, 2200))


@given(st.integers(0, 5), st.booleans(), st.booleans())
def test_an_outline_is_the_same_from_any_corner_either_way_round_and_closed_or_not(first, backwards, closed):
    points = [*L_SHAPE[:1], [100, -200], *L_SHAPE[1:]]
    points = (points[first:] + points[:first])[:: -1 if backwards else 1]
    specimen = with_values(changed("frp_square"), {"column.outline_mm": points + points[:closed]})
    assert details_of(specimen) == details_of(changed("frp_square", AN_L))


def test_a_square_given_as_an_outline_is_that_square():
    square = changed("frp_square", "column.outline_mm=[[150,150],[150,-150],[-150,-150],[-150,150]]")
    assert features_of(square) == [] and connection_of(square) == connection_of(changed("frp_square"))


def test_the_new_keys_take_other_units():
    typed = (
        "column.outline_in=[[-8,-8],[16,-8],[-8,16]] column.setback_ft=0.5 column.rotation_kipft_per_rad=1e5"
    )
    column = changed("edge", f"{typed} column.eccentricity_mm=").column
    assert (column.outline_mm[1], column.setback_mm) == ((406.4, -203.2), 152.4)
    assert column.rotation_kNm_per_mrad == pytest.approx(135.58, abs=0.01)
    assert changed("frp_square", "column.rotation_kNm_per_rad=5e4").column.rotation_kNm_per_mrad == 50


@pytest.mark.parametrize(("setback", "behind"), [(0, 0), (70, 0), (80, 1), (200, 2), (400, 4)])
def test_legs_stand_behind_a_set_back_column_as_far_as_they_fit(setback, behind):
    details = details_of(changed("edge", f"{STUDS} column.setback_mm={setback}"))
    points = [leg.point_mm for leg in details.legs.places]
    assert sum(x < 0 and y == 0 for x, y in points) == behind
    assert min(x for x, _ in points) >= details.low_mm[0] + details.legs.head_mm / 2


@pytest.mark.parametrize("more", [{}, {"a_over_d": 6}, {"overhang_over_d": 1}])
@pytest.mark.parametrize("name", ["edge", "corner"])
def test_a_study_of_the_set_back_leaves_the_supports_where_they_are(name, more):
    flush, back = (vary(changed(name), more | {"setback_over_d": ratio}) for ratio in (0, 2))
    assert value_of(back, "setback_over_d") == 2
    for place in ("reach_mm", "high_mm"):
        assert getattr(details_of(back), place) == pytest.approx(getattr(details_of(flush), place))


def test_a_ratio_that_has_no_meaning_for_an_outline_or_a_bay_is_refused():
    for settings, ratio in ((AN_L, "b0_over_d"), (A_BAY, "a_over_d")):
        with pytest.raises(InputError, match="vary its keys"):
            vary(changed("edge", settings), {ratio: 10})


HEADER = "id;position;c_mm;h_mm;d_mm;fc_MPa;fy_MPa;rho_pct;bay_x_mm"


def row(tmp_path, header, cells, c="350"):
    (tmp_path / "t.csv").write_text(f"{HEADER};{header}\nA;corner;{c};240;200;38;550;1;6000;{cells}\n")
    return read_table(tmp_path / "t.csv").entries[0].specimen()


def test_a_row_gives_what_a_file_does(tmp_path):
    header = "outline_mm;Set-back (cm);setback_y_mm;bay_y (m);"
    header += "column.rotation_kNm_per_mrad;self_weight;rho_sagging_pct"
    details = details_of(row(tmp_path, header, f"{L_SHAPE};15;50;5;40;yes;0.5", c=""))
    assert (details.low_mm, details.high_mm, len(details.outline_mm)) == ((-350, -250), (3000, 2500), 6)
    assert (details.holding_kNm_per_mrad, details.self_weight) == (40, True)
    assert details.layers[2].area_mm2 / details.layers[2].spacing_mm == pytest.approx(0.005 * 200)
    assert details_of(row(tmp_path, "column_rotation", "Held")).holding_kNm_per_mrad == math.inf
    for header in ("actions.V_kN;actions.Mx_kNm;actions.My_kNm", "V_Ed_kN;Mx_kNm;my_knm"):
        assert details_of(row(tmp_path, header, "200;10;30")).eccentricity_mm == (150, 50)


@pytest.mark.parametrize(
    ("header", "cells", "c", "words"),
    [
        ("outline_mm", "0,5 0,5 300 0 0 300", "", "must list the corners"),
        ("outline_mm", "[[-99,-99],[99,99],[99,-99],[-99,99]]", "", "crosses"),
        ("outline_mm", str(L_SHAPE), "350", "cannot be given with"),
        ("span1_mm", "2000", "350", "cannot be given with bay_x_mm"),
        ("column_rotation;M_over_V_m", "held;0.2", "350", "moments are results"),
    ],
)
def test_a_row_that_contradicts_itself_is_refused(tmp_path, header, cells, c, words):
    with pytest.raises(InputError, match=words):
        row(tmp_path, header, cells, c)
