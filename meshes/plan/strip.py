"""The plan of a quarter of a strip or beam: a grid, with the column across its whole width."""

import numpy as np

from .grading import Grading
from .quads import COLUMN, SLAB, Quads


def strip_quads(grading: Grading) -> Quads:
    x = [*(grading.core_mm * (1 - grading.core.ends[::-1])), grading.core_mm]
    for belt in grading.belts:
        x += list(np.interp(belt.rings.ends, [0, 1], [x[-1], belt.half_mm[0]]))
    y = np.linspace(0.0, grading.belts[0].half_mm[1], grading.along[1] + 1)
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    first = np.arange(len(points)).reshape(len(x), len(y))[:-1, :-1].ravel()
    corners = np.column_stack([first, first + len(y), first + len(y) + 1, first + 1])
    return Quads(points, corners, np.where(first // len(y) < grading.core.count, COLUMN, SLAB))
