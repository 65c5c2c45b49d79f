"""The plan at a set-back column, round any outline, and where an opening cuts the edge."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import punchfe
from punchfe.meshes.building import setup_of
from punchfe.meshes.loads import pattern_of
from punchfe.meshes.plan.grading import PRESETS
from punchfe.meshes.plan.quads import COLUMN, corner_sines
from punchfe.specimens.details import details_of

EXAMPLES = Path(__file__).parents[2] / "examples"
L_SHAPE = [[-200, -200], [400, -200], [400, 0], [0, 0], [0, 400], [-200, 400]]
U_SHAPE = [[-185, -165], [185, -165], [185, 165], [-185, 165], [-185, 55], [75, 55], [75, -55], [-185, -55]]
LIPS = [[400, -400], [400, 400], [100, 400], [100, 250], [250, 250], [250, -250]]
CORE = LIPS + [[-x, y] for x, y in reversed(LIPS)]


def sound(name, keys, mesh="coarse"):
    """The set-up of a whole slab, once its cells have been seen to fill the concrete and nothing else."""
    specimen = punchfe.with_values(
        punchfe.find_specimen(EXAMPLES / f"{name}.toml"), keys | {"mesh.symmetry": "none"}
    )
    setup = setup_of(details_of(specimen), PRESETS[mesh])
    quads, regions = setup.mesh.quads, setup.regions
    cells = shapely.polygons(quads.corners_mm)
    assert corner_sines(quads.corners_mm).min() > 0.15 and not len(quads.slits_mm())
    assert shapely.area(cells).sum() == pytest.approx(shapely.union_all(cells).area)
    for part, whole, share in (
        (cells, regions.polygon(), 0.01),
        (cells[quads.zone == COLUMN], regions.column.polygon(), 0.02),
    ):
        assert shapely.union_all(part).symmetric_difference(whole).area < share * whole.area
    return setup


@settings(max_examples=12)
@given(st.floats(0, 600), st.floats(0, 600), st.sampled_from(["rectangular", "circular"]))
def test_a_corner_is_meshed_at_any_set_back(x, y, shape):
    sound("corner", {"column.setback_mm": x, "column.setback_y_mm": y, "column.shape": shape})


@pytest.mark.parametrize("setback", [100, 250, 600])
def test_a_free_edge_cuts_off_a_drop_panel_or_passes_it(setback):
    mesh = sound(
        "edge", {"column.setback_mm": setback, "drop_panel": {"length_mm": 800, "depth_mm": 80}}
    ).mesh
    panel = mesh.points_mm[mesh.cells[mesh.in_slab]].reshape(-1, 3)
    assert panel[panel[:, 2] < 0, 0].min() == pytest.approx(-min(150 + setback, 400))


@settings(max_examples=10)
@given(st.lists(st.floats(200, 400), min_size=4, max_size=9))
def test_a_star_of_any_radii_is_meshed(radii):
    angles = (math.tau * number / len(radii) for number in range(len(radii)))
    sound(
        "frp_square",
        {
            "column.outline_mm": [
                [r * math.cos(a), r * math.sin(a)] for r, a in zip(radii, angles, strict=True)
            ]
        },
    )


@pytest.mark.parametrize("outline", [L_SHAPE, U_SHAPE, CORE], ids=["L", "U", "core"])
@pytest.mark.parametrize("name", ["frp_square", "edge"])
def test_notches_are_filled_and_the_load_acts_about_the_centroid(name, outline):
    setup = sound(
        name, {"column.outline_mm": outline, "column.eccentricity_mm": 70, "column.eccentricity_y_mm": -40}
    )
    resultant = pattern_of(setup.mesh, setup.jack) @ setup.mesh.points_mm[:, :2]
    assert resultant == pytest.approx(np.add(shapely.Polygon(outline).centroid.coords[0], (70, -40)), abs=0.5)


def test_cells_are_as_fine_at_a_re_entrant_corner_as_at_a_rectangles_face():
    def beside(keys, point):
        """The depth from the column of the slab's cell at a point, and its area."""
        setup = sound("frp_square", keys, "default")
        corners = setup.mesh.quads.corners_mm[setup.mesh.quads.locate(np.array([point], float))[0][0]]
        return setup.regions.from_column_mm(corners).max(), shapely.Polygon(corners).area

    corner, face = beside({"column.outline_mm": L_SHAPE}, (2, 1)), beside({"column.c1_mm": 600}, (301, 10))
    assert corner[0] == pytest.approx(face[0], rel=0.01) and corner[1] < 1.2 * face[1]


def test_one_outline_always_gets_the_same_cells():
    first, *others = (sound("frp_square", {"column.outline_mm": U_SHAPE}, "default").mesh for _ in range(4))
    assert all(np.array_equal(first.points_mm, own.points_mm) for own in others)


@pytest.mark.parametrize("shape", ["rectangular", "circular"])
@pytest.mark.parametrize("centre", [[-100, 300], [-120, 600], [0, 500]])
def test_an_opening_cuts_the_edge_and_the_bars(shape, centre):
    setup = sound("edge", {"openings": [{"shape": shape, "length_mm": 300, "centre_mm": centre}]})
    assert min(setup.regions.margin_mm(path.nodes_mm).min() for path in setup.paths) >= 0


def test_the_abaqus_deck_holds_a_column_and_refuses_the_weight_by_name(tmp_path):
    wall = punchfe.find_specimen(EXAMPLES / "wall_end.toml")
    assert "ELSET=COLUMN_HOLD_2" in punchfe.write_mesh(wall, tmp_path / "wall.inp", "coarse").read_text()
    with pytest.raises(punchfe.InputError, match=r"slab\.self_weight"):
        punchfe.write_mesh(punchfe.with_values(wall, {"slab.self_weight": True}), tmp_path / "heavy.inp")
