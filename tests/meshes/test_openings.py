"""Openings, drop panels and capitals in the mesh: its soundness, elastic theory, and symmetry."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.sparse.linalg import spsolve

import punchfe
from punchfe.fe.core.reference import elastic_displacements
from punchfe.files.errors import InputError
from punchfe.materials.elastic import elastic_values
from punchfe.materials.hexahedron import FROM_VTK, SIGNS, Hexahedra, shape_slopes
from punchfe.meshes.embedding import UP
from punchfe.meshes.plan.grading import Resolution
from punchfe.meshes.plan.quads import corner_sines, edges_of
from punchfe.meshes.slab import corner_weights
from punchfe.meshes.symmetry import mirror_planes
from punchfe.specimens.details import details_of


def opening(x, y, length, width=None):
    """Round, unless it has a width."""
    size = {"width_mm": width} if width else {"shape": "circular"}
    return {"centre_mm": [x, y], "length_mm": length} | size


def random_slab(rigs, seed):
    """Up to four openings, which often touch or nearly touch the column, and perhaps a drop panel."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def size(low, high):
        return float(np.round(math.exp(random.uniform(math.log(low), math.log(high))), pick(-1, 1)))

    c1, side = size(120, 500), size(1600, 3000)
    changes = {"slab.length_mm": side, "supports": {"span1_mm": side - 160}, "column.c1_mm": c1}
    changes["slab.shape"] = pick("rectangular", "rectangular", "circular", "octagonal")
    c2 = pick(c1, size(120, 500), None)
    changes |= {"column.c2_mm": c2} if c2 else {"column.shape": "circular"}
    if c2 and changes["slab.shape"] == "rectangular":
        changes["column.position"] = pick("interior", "interior", "edge", "corner")
        changes["supports"]["corners"] = "held"
    half, slab = np.array([c1, c2 or c1]) / 2, rigs.slab(changes)

    def add(values):
        try:
            return punchfe.with_values(slab, values)
        except InputError:
            return slab

    if pick(True, False, False):
        reach = size(30, 400)
        taper = pick(0, reach, size(10, reach))
        slab = add(
            {"drop_panel": {"length_mm": c1 + 2 * reach, "depth_mm": size(20, 200), "taper_mm": taper}}
        )
    holes, wanted = [], pick(1, 1, 2, 4)
    while len(holes) < wanted:
        length = size(20, 700)
        width = pick(length, size(20, 700), None)
        reach = half + np.array([length, width or length]) / 2
        centre = reach + pick(0, 0, size(10, 40), size(40, 600))
        centre[pick(0, 1)] *= pick(0, 1, random.uniform(0, 1))
        hole = opening(*(centre * [pick(1, -1), pick(1, -1)]).tolist(), length, width)
        slab = add({"openings": [*holes, hole]})
        holes += [hole] * (len(slab.openings or ()) - len(holes))
    return slab, pick(Resolution(2, 4), Resolution(2, 6), Resolution(2, 6), Resolution(2, 9))


def outline(shape, size, centre=(0, 0)):
    if shape == "circular":
        return shapely.Point(centre).buffer(size[0] / 2, 64)
    return shapely.box(*(np.array(centre) - np.array(size) / 2), *(np.array(centre) + np.array(size) / 2))


def hexahedra(mesh):
    return mesh.points_mm[mesh.cells[:, FROM_VTK]]


def assert_sound(rigs, details, resolution):
    mesh, solid = (
        rigs.mesh_of(own, resolution, whole=True) for own in (details, replace(details, openings=()))
    )
    cell = mesh.cell_mm
    assert np.linalg.det(shape_slopes(SIGNS.T) @ hexahedra(mesh)[:, None]).min() > 0
    assert corner_sines(mesh.quads.corners_mm).min() > min(
        0.2, corner_sines(solid.quads.corners_mm).min() - 1e-6
    )

    # The quads neither overlap nor leave a slit: the edges that have one quad alone make up the outline.
    quads = shapely.polygons(mesh.quads.corners_mm)
    concrete = shapely.union_all(quads)
    assert concrete.geom_type == "Polygon" and concrete.area == pytest.approx(shapely.area(quads).sum())
    edges, uses = np.unique(np.sort(edges_of(mesh.quads.corners).reshape(-1, 2)), axis=0, return_counts=True)
    free = shapely.linestrings(mesh.quads.points_mm[edges[uses == 1]])
    assert shapely.length(free).sum() == pytest.approx(concrete.length)

    # What is missing is the openings, to within half a cell.
    holes = shapely.union_all(
        [outline(hole.shape, hole.size_mm, hole.centre_mm) for hole in details.openings]
    )
    whole = shapely.union_all(shapely.polygons(solid.quads.corners_mm))
    assert not concrete.intersects(holes.buffer(-cell / 2))
    assert concrete.contains(whole.buffer(-cell / 2).difference(holes.buffer(cell * 0.6)))
    assert whole.area - concrete.area == pytest.approx(holes.area, abs=0.15 * cell * holes.length)

    # The slab and its panel, slice by slice.
    volume = concrete.area * details.h_mm
    if panel := details.panel:
        insets = 2 * panel.taper_mm * (np.arange(20) + 0.5) / 20
        slices = [outline(panel.shape, np.array(panel.size_mm) - inset) for inset in insets]
        added = panel.depth_mm * shapely.area(shapely.intersection(slices, concrete)).mean()
        below = Hexahedra.of(hexahedra(mesh)).volume[mesh.in_slab].sum() - volume
        assert below == pytest.approx(added, rel=0.04)
    else:
        assert Hexahedra.of(hexahedra(mesh)).volume[mesh.in_slab].sum() == pytest.approx(volume)
    return mesh


@pytest.mark.parametrize("seed", range(10))
def test_random_openings_and_panels_give_sound_meshes_of_the_right_volume(rigs, seed):
    slab, resolution = random_slab(rigs, seed)
    assert_sound(rigs, details_of(slab), resolution)


SQUARE, DROP = opening(250, 0, 300, 300), {"length_mm": 600, "depth_mm": 60}
HARD = {
    "wider than the column": {"openings": [SQUARE]},
    "at its corner": {"openings": [opening(250, 250, 300, 300)]},
    "round on a flat face": {"openings": [opening(225, 0, 250)]},
    "flat on a round face": {"openings": [opening(200, 0, 200, 200)], "column.shape": "circular"},
    "by the panel's edge": {"openings": [opening(401, 0, 200, 200)], "drop_panel": DROP},
    "through a capital": {"openings": [opening(300, 100, 200)], "drop_panel": DROP | {"taper_mm": 200}},
    "small on a round face": {
        "openings": [opening(213, 0, 26, 26), SQUARE | {"centre_mm": [0, 400]}],
        "column.shape": "circular",
        "column.c1_mm": 400,
    },
    "a rib of 10 mm": {"openings": [opening(350, 105, 200, 200), opening(350, -105, 200, 200)]},
}


@pytest.mark.parametrize("name", HARD)
def test_openings_that_touch_something_give_sound_meshes(rigs, name):
    assert_sound(rigs, details_of(rigs.slab(HARD[name])), Resolution(2, 6))


def centres(mesh, matrix=((1, 0), (0, 1))):
    """Each quad's centre, as a set."""
    return {tuple(centre) for centre in (mesh.quads.corners_mm.mean(axis=1) @ matrix).round(3).tolist()}


def test_cells_that_are_not_beside_an_opening_are_those_of_the_plain_slab(rigs):
    plain, cut = (
        rigs.mesh_of(details_of(rigs.slab(own)), 6, whole=True) for own in ({}, {"openings": [SQUARE]})
    )
    assert {centre for centre in centres(plain) if centre[0] < 0} < centres(cut)
    assert len(cut.cells) < 1.15 * len(plain.cells)


@pytest.mark.parametrize(
    ("openings", "mirrored"),
    [
        ([SQUARE], (False, True)),
        ([opening(0, -300, 150)], (True, False)),
        ([SQUARE, opening(-250, 0, 300, 300)], (True, True)),
        ([SQUARE, opening(-250, 0, 300)], (False, True)),
        ([SQUARE, opening(-250, 0, 300, 300) | {"trimming": {"count": 1}}], (False, True)),
        ([opening(300, 1, 150)], (False, False)),
    ],
)
def test_symmetry_is_used_where_the_openings_keep_it(rigs, openings, mirrored):
    assert mirror_planes(details_of(rigs.slab({"openings": openings}))) == mirrored


@pytest.mark.parametrize("matrix", [[[-1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]])
def test_mirror_images_get_the_same_cells(rigs, matrix):
    def meshed(turn):
        sizes = (np.array([200, 120]) @ np.abs(turn)).tolist()
        holes = [opening(*(np.array([200, 30]) @ turn).tolist(), *sizes)]
        holes += [opening(*(np.array([-150, 350]) @ turn).tolist(), 140)]
        return rigs.mesh_of(details_of(rigs.slab({"openings": holes[:: round(np.linalg.det(turn))]})), 4)

    assert centres(meshed(np.eye(2)), matrix) == centres(meshed(np.array(matrix)))


@pytest.mark.parametrize("changes", [{"openings": [SQUARE]}, {"drop_panel": DROP | {"taper_mm": 120}}])
def test_a_symmetric_part_equals_the_full_slab(rigs, changes):
    found, points = [], np.array([[0, 0, 0], [150, -170, -20], [-400, 90, 150.0]])[:, None]
    for symmetry in ("auto", "none"):
        model = rigs.model_of(changes | {"mesh.symmetry": symmetry}, 3)
        u = elastic_displacements(model, 1000.0 / model.mesh.copies)
        found.append((model.mesh.copies, model.embedding.mean_along(points, UP) @ u))
    assert [copies for copies, _ in found] == [2 if "openings" in changes else 4, 1]
    assert found[0][1] == pytest.approx(found[1][1], rel=1e-6)


@pytest.mark.slow
def test_a_round_hole_in_a_stretched_plate_opens_as_kirsch_found(rigs):
    """Under a stress s along x, the hole's radius a grows by 3 s a / E along x and by -s a / E along y."""
    a, centre, solid = 60.0, np.array([260.0, 0.0]), elastic_values(30_000.0, 0.0)
    changes = {"slab.length_mm": 6000, "supports.span1_mm": 5800, "openings": [opening(*centre, 2 * a)]}
    details, errors = details_of(rigs.slab(changes | {"column.kind": "pad"})), []
    for plan in (6, 24):
        mesh = rigs.mesh_of(details, Resolution(1, plan))
        points, shapes = mesh.points_mm, Hexahedra.of(hexahedra(mesh))
        unknowns = (3 * mesh.cells[:, FROM_VTK, None] + np.arange(3)).reshape(-1, 24)
        roots = shapes.roots(solid, shapes.hourglass(solid.E_MPa)[0])
        matrices = (roots.transpose(0, 2, 1) @ roots).ravel()
        stiffness = sparse.csr_array((matrices, (np.repeat(unknowns, 24), np.tile(unknowns, 24).ravel())))
        # The plate's far ends move as they would with no hole, and it is held on its planes of symmetry.
        held = np.column_stack([np.abs(points[:, 0]) > 2999, points[:, 1] < 1e-6, points[:, 2] == 0]).ravel()
        u = (points * [1 / solid.E_MPa, 0, 0]).ravel() * held
        u[~held] = spsolve(stiffness[~held][:, ~held].tocsc(), -(stiffness @ u)[~held])
        rim = np.array([[*(centre + a * np.array(way)), 75.0] for way in ((1, 0), (-1, 0), (0, 1))])
        cells, local = mesh.locate(rim)
        moved = np.einsum(
            "pc,pcx->px", corner_weights(local)[:, FROM_VTK], u.reshape(-1, 3)[mesh.cells[cells][:, FROM_VTK]]
        )
        growth = np.array([(moved[0, 0] - moved[1, 0]) / 2, moved[2, 1]]) * solid.E_MPa / a
        errors.append(np.abs(growth - [3, -1]).max() / 3)
    assert errors[0] < 0.1 and errors[1] < 0.02


@pytest.mark.parametrize("name", ["through a capital", "flat on a round face"])
def test_every_point_is_found_in_its_own_cell(rigs, name):
    mesh, random = rigs.mesh_of(details_of(rigs.slab(HARD[name])), 4), np.random.default_rng(1)
    corners = hexahedra(mesh)[mesh.in_slab]
    local = random.uniform(-0.99, 0.99, (len(corners), 3))
    cells, found = mesh.locate(np.einsum("pc,pcx->px", corner_weights(local)[:, FROM_VTK], corners))
    assert np.array_equal(cells, np.flatnonzero(mesh.in_slab)) and found == pytest.approx(local, abs=1e-6)


def test_a_point_in_an_opening_or_under_the_slab_reads_the_nearest_face(rigs):
    mesh = rigs.mesh_of(
        details_of(rigs.slab({"openings": [opening(450, 0, 200, 200)], "drop_panel": DROP})), 4
    )
    cells, local = mesh.locate(np.array([[450, 90, 50.0], [-500, 20, -30], [-200, 20, -70]]))
    found = np.einsum("pc,pcx->px", corner_weights(local)[:, FROM_VTK], hexahedra(mesh)[cells])
    assert found == pytest.approx(np.array([[450, 100, 50], [-500, 20, 0], [-200, 20, -60]]), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "edge_mm"),
    [
        ({"drop_panel": DROP}, 300),
        ({"shear_reinforcement": {"rails": 8, "perimeters": 4, "diameter_mm": 8}}, 418),
    ],
)
def test_the_fine_zone_reaches_two_depths_beyond_a_panel_or_the_last_studs(rigs, changes, edge_mm):
    wide = {"slab.length_mm": 3000, "supports.span1_mm": 2800}
    plain, mesh = (rigs.mesh_of(details_of(rigs.slab(wide | own)), 6) for own in ({}, changes))

    def widest(mesh, reach_mm):
        points = mesh.quads.points_mm
        rings = np.sort(points[points[:, 1] == 0, 0])
        return np.diff(rings)[rings[:-1] < reach_mm - 1].max()

    assert widest(mesh, edge_mm + 240) < 1.3 * widest(plain, 100 + 240) < widest(plain, edge_mm + 240)


def test_a_tiny_far_opening_changes_nothing(rigs):
    wide = {"slab.length_mm": 2000, "supports.span1_mm": 1800, "mesh.symmetry": "none"}
    hole = {"openings": [opening(678, 565, 20)]}  # between the bars, and 6 depths from the column
    plain, pierced = (
        punchfe.simulate(rigs.slab(wide | own), mesh="coarse", fields=False) for own in ({}, hole)
    )
    assert pierced.settings["cells"] > plain.settings["cells"]
    assert pierced.V_kN == pytest.approx(plain.V_kN, rel=0.01)
    assert pierced.deflection_mm == pytest.approx(plain.deflection_mm, rel=0.05)


def test_an_opening_weakens_the_slab_alike_on_either_side_and_in_the_full_model(rigs):
    image = {"openings": [opening(-250, 0, 300, 300)], "mesh.symmetry": "none"}
    plain, half, full = (
        punchfe.simulate(rigs.slab(own), mesh="coarse", fields=False)
        for own in ({}, {"openings": [SQUARE]}, image)
    )
    assert half.trusted and 0.5 < half.V_kN / plain.V_kN < 0.9  # the codes take away 31 % of the perimeter
    assert full.V_kN == pytest.approx(half.V_kN, rel=0.01)
