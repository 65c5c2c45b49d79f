"""Legs on a grid, and a drop panel's own mat and ties."""

import itertools
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import punchfe
from punchfe.files.errors import InputError
from punchfe.formulas.registry import predict
from punchfe.meshes.building import layout_of
from punchfe.meshes.outlines import Outline
from punchfe.meshes.symmetry import mirror_planes
from punchfe.specimens.details import details_of
from punchfe.specimens.specimen_file import read_specimen, with_values

# A column of 250 and a panel of 650 that is 80 deep, under a slab with d = 130.
PANEL = with_values(
    read_specimen(Path(__file__).parents[2] / "examples" / "drop_panel.toml"),
    {"drop_panel": {"length_mm": 650, "depth_mm": 80}},
)
GRID = {"layout": "grid", "perimeters": 3, "first_mm": 75, "spacing_mm": 100, "diameter_mm": 8}
STEEL = {"diameter_mm": 10, "spacing_mm": 100}
CAGE = {"drop_panel.bars": STEEL, "drop_panel.ties": STEEL}
EDGE = {"column.position": "edge"}


def test_a_grid_has_a_leg_at_every_crossing_outside_the_column():
    slab = with_values(PANEL, {"drop_panel": None, "shear_reinforcement": GRID})
    details = details_of(slab)
    crossings = itertools.product(range(-400, 401, 100), repeat=2)
    points = [leg.point_mm for leg in details.legs.places]
    assert sorted(points) == [at for at in crossings if max(map(abs, at)) >= 200]
    assert Counter(leg.perimeter for leg in details.legs.places) == {0: 16, 1: 24, 2: 32}
    assert mirror_planes(details) == (True, True)
    assert predict(slab, "ec2-2004").reason == "does not cover legs on a grid"
    cut = details_of(with_values(slab, EDGE)).legs.places
    assert sorted(leg.point_mm for leg in cut) == sorted(at for at in points if at[0] > -125)


def test_a_cage_has_its_bars_their_bent_up_ends_and_its_ties():
    paths = layout_of(details_of(with_values(PANEL, CAGE))).paths
    cage = [path for path in paths if path.name.startswith("panel")]
    counts = {"panel_bars along x": 6, "panel_bars along y": 6, "panel bends": 24, "panel ties": 36 - 4}
    assert Counter(path.name for path in cage) == counts and not any(path.main for path in cage)
    # The cover is a quarter of the panel's depth, and the bars along y lie on those along x.
    ends = {tuple(at) for path in cage if path.kind == "bars" for at in path.nodes_mm[[0, -1]]}
    assert ends == {tuple(path.nodes_mm[0]) for path in cage if path.name == "panel bends"}
    assert {(max(abs(x), abs(y)), z) for x, y, z in ends} == {(300, -55), (300, -45)}
    assert {path.nodes_mm[-1, 2] for path in cage if path.kind == "ties"} == {130}
    assert {path.nodes_mm[0, 2] for path in cage if path.name == "panel ties"} == {-60}


@settings(max_examples=30)
@given(
    st.sampled_from(
        [{}, EDGE, {"column.shape": "circular"}, {"openings": [{"length_mm": 150, "centre_mm": [300, 0]}]}]
    ),
    st.floats(650, 1200),
    st.floats(60, 150),
    st.sampled_from([0, 60]),
)
def test_a_cage_lies_in_its_panel_and_a_modelled_part_holds_its_share(changes, length, spacing, taper):
    steel = {"diameter_mm": 8, "spacing_mm": spacing}
    panel = {"length_mm": length, "depth_mm": 80, "taper_mm": taper, "bars": steel, "ties": steel}
    details = details_of(with_values(PANEL, changes | {"drop_panel": panel}))
    mirrored = mirror_planes(details)
    whole, part = layout_of(details), layout_of(details, mirrored=mirrored)
    regions, outline = whole.regions, Outline.of(details.panel.shape, details.panel.size_mm)
    for path in (path for path in whole.paths if path.name.startswith("panel")):
        assert regions.margin_mm(path.nodes_mm).min() > 0
        assert all(z > regions.soffit_mm((x, y)) + 19 for x, y, z in path.nodes_mm)
        aside = np.eye(3)[0 if path.axis == 1 else 1] * path.bond.width_mm / 2
        assert outline.distance_mm(np.vstack([path.nodes_mm + aside, path.nodes_mm - aside])).max() < 1e-6
    volumes = [sum(p.share * p.area_mm2 * p.lengths_mm.sum() for p in own.paths) for own in (whole, part)]
    assert math.isclose(volumes[0], 2 ** sum(mirrored) * volumes[1])


def test_formulas_ignore_a_cage_and_say_so():
    plain, caged = (predict(slab, "ec2-2004") for slab in (PANEL, with_values(PANEL, CAGE)))
    added = {"the drop panel's own bars are ignored", "the drop panel's ties are ignored"}
    assert caged.V_kN == plain.V_kN and set(caged.warnings) - set(plain.warnings) == added


@pytest.mark.slow
def test_a_cage_is_stretched_as_the_panel_cracks():
    fields = punchfe.simulate(with_values(PANEL, CAGE), mesh="coarse").fields
    for name in ("panel bends", "panel ties"):
        assert fields.peak.bar_microstrain[fields.bar_layer == fields.layer_names.index(name)].max() > 100


@pytest.mark.parametrize(
    ("changes", "field", "remedy"),
    [
        ({"shear_reinforcement": GRID | {"rails": 8}}, "shear_reinforcement.rails", "remove it"),
        ({"shear_reinforcement": GRID | {"layout": "radial"}}, "shear_reinforcement.rails", "is missing"),
        ({"shear_reinforcement": GRID | {"spacing_mm": 20}}, "shear_reinforcement.spacing_mm", "overlap"),
        ({"drop_panel.bars": STEEL | {"cover_mm": 70}}, "drop_panel.bars.diameter_mm", "less cover"),
        ({"drop_panel.bars": STEEL | {"spacing_mm": 400}}, "drop_panel.bars.spacing_mm", "at most 325"),
        ({"drop_panel.bars": STEEL, "drop_panel.taper_mm": 200}, "drop_panel.taper_mm", "no flat face"),
        ({"drop_panel.ties": STEEL | {"spacing_mm": 700}}, "drop_panel.ties.spacing_mm", "leaves no tie"),
        (
            {"drop_panel.ties": {"diameter_mm": 20, "spacing_mm": 30}},
            "drop_panel.ties.spacing_mm",
            "at least 40",
        ),
        ({"drop_panel.ties": STEEL | {"fy_MPa": 60}}, "drop_panel.ties.fy_MPa", "ksi"),
    ],
)
def test_a_grid_or_a_cage_that_does_not_fit_is_refused_by_name(changes, field, remedy):
    with pytest.raises(InputError) as refusal:
        with_values(PANEL, changes)
    assert refusal.value.field == field and remedy in refusal.value.remedy
