"""Filling regions in plan with quadrangles, between edges that are given."""

import itertools
from dataclasses import dataclass

import numpy as np
import shapely

from ...materials.arrays import Array
from .mesher import Mesher, Sketch
from .quads import Numbers, corner_sines
from .triangles import Face, unfolded, without_triangles

ALGORITHMS = (8, 6, 5)  # Gmsh's: frontal for quadrangles, frontal, and Delaunay
GOOD_SINE = 0.4  # every angle lies between 24 and 156 degrees
LEAST_SINE = 0.1  # a worse cell than this is not solved


@dataclass(frozen=True)
class Patch:
    """Its corners count the points of the region's loops, in order, and then its own inner points."""

    inner_mm: Array
    corners: Numbers
    least_sine: float


NO_PATCH = Patch(np.empty((0, 2)), np.empty((0, 4), np.int64), -np.inf)


def _distortion(inner: Array, rim: Array, corners: Numbers) -> tuple[float, Array]:
    """The sum of each corner's squared condition number, and its gradient. A fold costs much, smoothly."""
    points = np.concatenate([rim, inner.reshape(-1, 2)]) @ np.array([1, 1j])
    after, before = np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)
    a, b = points[after] - points[corners], points[before] - points[corners]
    squares = abs(a) ** 2 + abs(b) ** 2
    shape = 2 * (a.conj() * b).imag / squares  # 1 for a square's corner, 0 for a flat one
    root = np.hypot(shape, 0.1)
    value = (2 / (shape + root)) ** 2
    slope = -4 * value / root / squares
    by_a, by_b = slope * (-1j * b - shape * a), slope * (1j * a - shape * b)
    gradient = np.zeros(len(points), complex)
    np.add.at(gradient, np.stack([after, before, corners]), np.stack([by_a, by_b, -by_a - by_b]))
    return float(value.sum()), gradient[len(rim) :].view(float)


def _smoothed(rim_mm: Array, inner_mm: Array, corners: Numbers) -> Patch:
    """Gmsh's own smoothing evens out the edges' lengths, and can leave an angle flat."""
    from scipy.optimize import minimize  # it is slow to import, and a plain slab never needs it

    points = np.concatenate([rim_mm, inner_mm])
    if len(inner_mm):
        lengths = np.linalg.norm(points[corners] - points[np.roll(corners, 1, axis=1)], axis=2)
        sizes = np.bincount(corners.ravel(), lengths.ravel()) / np.bincount(corners.ravel()).clip(1)
        scale = 0.1 * np.repeat(sizes[len(rim_mm) :], 2)

        def cost(moves: Array) -> tuple[float, Array]:
            value, gradient = _distortion(inner_mm.ravel() + scale * moves, rim_mm, corners)
            return value, scale * gradient

        moves = minimize(
            cost, np.zeros(inner_mm.size), jac=True, method="L-BFGS-B", options={"maxiter": 40}
        ).x
        points[len(rim_mm) :] += (scale * moves).reshape(-1, 2)
    return Patch(points[len(rim_mm) :], corners, float(corner_sines(points[corners]).min()))


def _faces(loops_mm: list[Array], algorithm: int, mesher: Mesher) -> tuple[Array, list[Face]]:
    """Gmsh's points, with those of the loops first, and its faces. There are none if it fails."""
    rim, sketch, loops = np.concatenate(loops_mm), Sketch(algorithm=algorithm), []
    numbers: dict[tuple[float, float], int] = {}  # two loops may share a point
    for loop in loops_mm:
        ends = [numbers.setdefault((x, y), len(numbers) + 1) for x, y in loop.tolist()]
        loops.append([len(sketch.curves) + 1 + index for index in range(len(ends))])
        sketch.curves += [(a, b, 0, 1, 1.0) for a, b in zip(ends, ends[1:] + ends[:1], strict=True)]
    sketch.points, sketch.surfaces = list(numbers), [loops]
    nodes, (faces,) = mesher(sketch)
    number = {(x, y): index for index, (x, y) in enumerate(rim.tolist())}
    used = sorted({corner for face in faces for corner in face})
    inner = [place for corner in used if (place := (nodes[corner][0], nodes[corner][1])) not in number]
    number |= {place: len(rim) + index for index, place in enumerate(inner)}
    faces = [[number[nodes[corner][0], nodes[corner][1]] for corner in face] for face in faces]
    points = np.concatenate([rim, np.reshape(inner, (-1, 2))])
    if not shapely.LinearRing(loops_mm[0]).is_ccw:  # Gmsh's faces turn as the outer loop does
        faces = [face[::-1] for face in faces]
    # Gmsh must have kept every edge as it was given: only those may belong to one face alone.
    edges = {edge for face in faces for edge in itertools.pairwise([*face, face[0]])}
    if sum((b, a) not in edges for a, b in edges) != len(rim):
        return points, []
    return points, unfolded(points, faces, len(rim))


def patch_of(loops_mm: list[Array], mesher: Mesher) -> Patch:
    """The first good mesh of a region, or the best. The outer loop comes first.

    Each pair of triangles costs a few small cells, so the algorithm that leaves the fewest goes first.
    """
    rim, best = np.concatenate(loops_mm), NO_PATCH
    meshes = [_faces(loops_mm, algorithm, mesher) for algorithm in ALGORITHMS]
    for points, faces in sorted(meshes, key=lambda mesh: sum(len(face) == 3 for face in mesh[1])):
        points, quads = without_triangles(points, faces)
        if (
            quads
            and (patch := _smoothed(rim, points[len(rim) :], np.array(quads))).least_sine > best.least_sine
        ):
            best = patch
        if best.least_sine >= GOOD_SINE:
            break
    return best
