"""The one-point hexahedron (Flanagan and Belytschko 1981) with bending-type hourglass control.

Corner values are split into seven modes by the signs of xi, eta, zeta and their products. The mean
gradient is exact for any shape, so the patch test holds; what it leaves in the last four modes is hourglass.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .elastic import ElasticValues

# Corners in DOLFINx's order, xi quickest.
SIGNS = np.array([[(corner >> axis & 1) * 2.0 - 1 for corner in range(8)] for axis in range(3)])
MODES = np.vstack([SIGNS, SIGNS[[1, 2, 0]] * SIGNS[[2, 0, 1]], SIGNS.prod(axis=0)])
FROM_VTK = [0, 1, 3, 2, 4, 5, 7, 6]
PAIRS = ((0, 0), (1, 1), (2, 2), (1, 2), (2, 0), (0, 1))


def shape_slopes(local: Array) -> Array:
    """(points, 3, 8)."""
    factors = 1 + local[:, :, None] * SIGNS
    return SIGNS * factors[:, [1, 2, 0]] * factors[:, [2, 0, 1]] / 8


@dataclass(frozen=True)
class Hexahedra:
    volume: Array  # (cells,)
    gradient: Array  # (cells, 8, 3): of each shape function, averaged over the cell
    warp: Array  # (cells, 4, 3): the hourglass modes of the corners' own positions
    edges: Array  # (cells, 3, 3): the mean edge along xi, eta and zeta

    @classmethod
    def of(cls, corners_mm: Array) -> "Hexahedra":
        slopes = shape_slopes(SIGNS.T / np.sqrt(3)).transpose(1, 0, 2).reshape(24, 8)
        # By direction in space, then in the cell, then by Gauss point, with the cells last.
        x, y, z = (slopes @ corners_mm.T).reshape(3, 3, 8, -1)
        after, before = [1, 2, 0], [2, 0, 1]
        cofactors = np.array(
            [a[after] * b[before] - a[before] * b[after] for a, b in ((y, z), (z, x), (x, y))]
        )
        volume = (x * cofactors[0]).sum(axis=(0, 1))
        gradient = (slopes.T @ cofactors.reshape(3, 24, -1) / volume).T
        modes = MODES @ corners_mm
        return cls(volume, gradient, modes[:, 3:], modes[:, :3] / 4)

    def hourglass(self, modulus_MPa: float) -> tuple[Array, Array]:
        """Stiffness and yield amplitude of each mode along each edge, both (cells, 4, 3).

        They are those of a box in bending or twist, with this modulus and 1 MPa at its faces.
        Amplitudes are in the kernel's scale: eight times the corner displacement, times the edge's length.
        """
        length = np.linalg.norm(self.edges, axis=2)
        area = self.volume[:, None] / length
        bending = 4 / 3 * area / length
        stiffness = np.repeat(bending[:, None], 4, axis=1)
        force = np.repeat(2 / 3 * area[:, None], 4, axis=1)
        stiffness[:, 3] /= 3
        for axis in range(3):
            others = [other for other in range(3) if other != axis]
            stiffness[:, axis, axis] = bending[:, others].sum(axis=1) / 2.4
            force[:, axis, axis] = area[:, others].sum(axis=1) / 3
        scale = 8 * length[:, None]
        stiffness *= modulus_MPa
        return stiffness / scale**2, scale * force / stiffness

    def table(self, modulus_MPa: float, yield_MPa: Array | float) -> Array:
        """(rows, cells), as the kernel reads them. The trilinear mode never enters the mean gradient."""
        stiffness, amplitude = self.hourglass(modulus_MPa)
        parts = [MODES[:6] @ self.gradient / 8, self.warp, self.edges, self.volume]
        parts += [stiffness, amplitude * np.reshape(yield_MPa, (-1, 1, 1))]
        return np.hstack([part.reshape(len(self.volume), -1) for part in parts]).T

    def roots(self, solid: ElasticValues, hourglass_stiffness: Array) -> Array:
        """R, (cells, 18, 24), such that R'R is the elastic stiffness. A corner's components lie together."""
        count = len(self.volume)
        strain = np.zeros((count, 6, 8, 3))
        for row, (i, j) in enumerate(PAIRS):
            strain[:, row, :, i] = self.gradient[:, :, j]
            strain[:, row, :, j] = self.gradient[:, :, i]
        elasticity = np.diag(solid.G_MPa * np.array([2.0, 2, 2, 1, 1, 1]))
        elasticity[:3, :3] += solid.lame_MPa
        b = (
            np.linalg.cholesky(elasticity).T
            @ strain.reshape(count, 6, 24)
            * np.sqrt(self.volume)[:, None, None]
        )
        shapes = MODES[3:] - self.warp @ self.gradient.transpose(0, 2, 1)
        g = (shapes[:, :, None, :, None] * self.edges[:, None, :, None, :]).reshape(count, 12, 24)
        return np.concatenate([b, np.sqrt(hourglass_stiffness).reshape(count, 12, 1) * g], axis=1)
