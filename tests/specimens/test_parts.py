"""Openings, shear reinforcement, drop panels, bands and gauges in the specimen file."""

import math
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import punchfe
from punchfe.files.errors import InputError
from punchfe.specimens.details import details_of
from punchfe.specimens.features import features_of
from punchfe.specimens.legs import arms_of, leg_points_mm
from punchfe.specimens.model import Column, Specimen
from punchfe.specimens.parts import from_outline_mm
from punchfe.specimens.specimen_file import (
    parse_settings,
    read_specimen,
    specimen_from_dict,
    to_toml,
    with_values,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
SQUARE = read_specimen(EXAMPLES / "frp_square.toml")  # 2500 by 200, d 131, column 300, span 2000
SHORTHAND = {
    "STUDS": "S.rails=8 S.perimeters=3 S.diameter_mm=10",
    "HOLE": "O.length_mm=200 O.centre_mm=[400,0]",
    "PANEL": "drop_panel.length_mm=700 drop_panel.depth_mm=60",
    "GAUGE": "G.name=A G.kind=deflection G.point_mm=[400,0]",
    "S.": "shear_reinforcement.",
    "O.": "openings.0.",
    "G.": "gauges.0.",
}


def spelt_out(text):
    for short, long in SHORTHAND.items():
        text = text.replace(short, long)
    return text


def changed(text, specimen=SQUARE):
    return with_values(specimen, parse_settings(spelt_out(text).split()))


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ("HOLE O.centre_mm=[200,0]", "O.centre_mm", "through the column; move it out by 50 mm"),
        ("HOLE O.centre_mm=[253,0]", "O.centre_mm", "is 3 mm from the column"),
        ("HOLE O.centre_mm=[900,0]", "O.centre_mm", "through a support"),
        ("HOLE O.centre_mm=[0,-900] O.shape=circular", "O.centre_mm", "through a support"),
        ("HOLE O.centre_mm=[600,600] supports.kind=ring", "O.centre_mm", "through a support"),
        ("HOLE O.centre_mm=[900,400] supports.count=8", "O.centre_mm", "through a support"),
        ("HOLE O.centre_mm=[1400,0]", "O.centre_mm", "outside the slab"),
        ("HOLE O.centre_mm=[400]", "O.centre_mm", "pair of numbers"),
        ("HOLE O.length_mm=0.2", "O.length_mm", "in metres, write 200"),
        ("HOLE O.shape=circular O.width_mm=100", "O.width_mm", "applies only"),
        ("HOLE openings.1={length_mm=100,centre_mm=[500,0]}", "openings.1.centre_mm", "overlaps openings.0"),
        ("HOLE openings.1.length_mm=100", "openings.1.centre_mm", "is missing"),
        ("openings.1.length_mm=100", "openings.1.length_mm", "counted from 0"),
        ("openings.length_mm=100", "openings.length_mm", "as in openings.0.length_mm"),
        ("HOLE O.center_mm=[1,2]", "O.center_mm", "centre_mm"),
        ("openings=3", "openings", "[[openings]]"),
        ("STUDS HOLE", "O.centre_mm", 'in_openings = "omit"'),
        ("STUDS S.perimeters=20", "S.perimeters", "outside the slab; use at most 11"),
        ("STUDS S.layout=cruciform S.rails=10", "S.rails", "a multiple of 4"),
        ("STUDS S.rails=64", "S.rails", "overlap"),
        ("STUDS S.spacing_mm=20", "S.spacing_mm", "overlap"),
        ("STUDS S.diameter_mm=0.014", "S.diameter_mm", "in metres, write 14"),
        ("STUDS S.diameter_mm=0.5", "S.diameter_mm", "in inches, write 12.7"),
        ("STUDS S.diameter_mm=1.4", "S.diameter_mm", "in centimetres, 14"),
        ("STUDS S.head_mm=1.5", "S.head_mm", "in inches, write 38.1"),
        ("STUDS S.kind=stirrups S.bend_radius_mm=1", "S.bend_radius_mm", "in inches, write 25.4"),
        ("STUDS S.material=frp", "S.E_GPa", "is missing"),
        ("STUDS S.material=frp S.E_GPa=50 S.fu_MPa=900 S.fy_MPa=500", "S.fy_MPa", "applies only"),
        ("STUDS S.E_GPa=50", "S.E_GPa", 'for material = "steel"'),
        ("STUDS S.kind=stirrups S.head_mm=30", "S.head_mm", "applies only"),
        ("STUDS S.head_mm=10", "S.head_mm", "at least 15"),
        ("STUDS S.cover_mm=90", "S.cover_mm", "too short"),
        ("PANEL drop_panel.length_mm=300", "drop_panel.length_mm", "column included"),
        ("PANEL drop_panel.length_mm=1950", "drop_panel.length_mm", "reach a support"),
        ("PANEL drop_panel.length_mm=2300", "drop_panel.length_mm", "reach a support"),
        ("PANEL drop_panel.taper_mm=250", "drop_panel.taper_mm", "give 200"),
        ("bars.band.width_mm=600", "bars.band.count", "is missing"),
        ("bars.band={width_mm=3000,ratio_pct=2}", "bars.band.width_mm", "outside the slab"),
        ("bars.band={width_mm=600,count=100}", "bars.band.count", "use fewer"),
        ("GAUGE G.name==1+1", "G.name", "start with a letter"),
        ("GAUGE G.point_mm=[4000,0]", "G.point_mm", "outside the slab"),
        ("GAUGE G.point_mm=[400,0,250]", "G.point_mm", "z runs from 0"),
        ("GAUGE HOLE", "G.point_mm", "lies in openings.0"),
        ("GAUGE G.kind=bar-strain", "G.direction", '"x" or "y"'),
        ("measured.rotation_mrad=0.012", "measured.rotation_mrad", "write 12"),
    ],
)
def test_refusals_name_the_field_and_the_remedy(changes, field, words):
    with pytest.raises(InputError) as refusal:
        changed(changes)
    assert refusal.value.field == spelt_out(field)
    assert words in refusal.value.remedy


def test_every_feature_survives_its_file():
    specimen = changed(
        "STUDS HOLE PANEL GAUGE G.point_mm=[0,600] S.in_openings=omit O.trimming.count=2 "
        "openings.1={shape='circular',length_mm=100,centre_mm=[0,-200]} bars.band={width_mm=600,ratio_pct=2}"
    )
    assert specimen_from_dict(tomllib.loads(to_toml(specimen))) == specimen
    details = details_of(specimen)
    assert [own.name for own in features_of(details.specimen)] == ["legs", "openings", "panel", "band"]
    assert details.layers[0].band_ratio == pytest.approx(0.02)
    # Legs lie 202, 301 and 399 mm out on the axes: two fall in the first opening, and one in the second.
    assert len(details.legs.places) == 24 - 3


def test_openings_are_changed_added_and_removed_by_number():
    two = changed("HOLE openings.1={length_mm=100,centre_mm=[0,500]}")
    assert [hole.length_mm for hole in changed("Openings[1].length_mm=150", two).openings] == [200, 150]
    assert [hole.length_mm for hole in changed("openings.0=", two).openings] == [100]
    assert changed("openings.0= openings.1=", two) == changed("openings=", two) == SQUARE


def test_an_frp_stirrup_has_the_strength_of_its_bend():
    """ACI 440.1R-15: (0.05 r/d + 0.3) fu, which is 0.45 fu at the least radius of three diameters."""
    stirrups = changed("STUDS S.kind=stirrups S.material=frp S.E_GPa=50 S.fu_MPa=1000")
    assert details_of(stirrups).legs.strength_MPa == pytest.approx(450)
    assert details_of(changed("S.bend_radius_mm=200", stirrups)).legs.strength_MPa == 1000


@settings(max_examples=100, derandomize=True)
@given(
    st.sampled_from(["radial", "cruciform"]),
    st.integers(1, 6),
    st.floats(20, 1500),
    st.tuples(st.floats(100, 900), st.floats(100, 900)),
    st.sampled_from(["circular", "interior", "edge", "corner"]),
)
def test_legs_lie_on_their_perimeter_and_in_mirror_pairs(layout, per_arm, distance, column, kind):
    shape, column = ("circular", column[:1] * 2) if kind == "circular" else ("rectangular", column)
    free = (kind in ("edge", "corner"), kind == "corner")
    rails = per_arm * len(arms_of(free))
    points = leg_points_mm(layout, rails, distance, shape, column, free)
    assert len(set(points)) == rails
    assert [from_outline_mm(shape, column, point) for point in points] == pytest.approx([distance] * rails)
    for axis, flip in enumerate([(-1, 1), (1, -1)]):
        if free[axis]:
            assert min(point[axis] for point in points) > -column[axis] / 2
        else:
            images = [(x * flip[0], y * flip[1]) for x, y in points]
            assert max(min(math.dist(image, point) for point in points) for image in images) < 1e-5


def test_radial_legs_are_evenly_spread_round_a_round_column():
    points = leg_points_mm("radial", 6, 100, "circular", (200, 200), (False, False))
    assert points[0] == (200, 0)
    assert [math.dist(*pair) for pair in pairwise(points)] == pytest.approx([200] * 5)


def test_a_notebook_shows_a_summary_a_table_and_figures():
    specimen = with_values(changed("STUDS HOLE S.in_openings=omit"), {"id": "<b>"})
    assert "3 x 8 studs of 10 mm; 1 opening" in repr(specimen) and "\n" not in repr(specimen)
    assert "&lt;b&gt;" in specimen._repr_html_()
    assert {"key": "openings.0.length_mm", "value": 200} in specimen.table()
    assert all(figure.axes for figure in specimen.figures().values())


@pytest.mark.parametrize("use", ["simulate", "predict", "write_mesh"])
def test_a_specimen_built_in_python_is_checked_by_whatever_uses_it(use, tmp_path):
    in_metres = Specimen(**dict(SQUARE) | {"column": Column(c1_mm=0.3)})
    others = {"simulate": (), "predict": ("ec2-2004",), "write_mesh": (tmp_path / "slab.vtu",)}[use]
    with pytest.raises(InputError, match="in metres, write 300"):
        getattr(punchfe, use)(in_metres, *others)
    too_wide = Specimen(**dict(SQUARE) | {"column": Column(c1_mm=3000)})
    with pytest.raises(InputError, match="no slab round the column"):
        getattr(punchfe, use)(too_wide, *others)
