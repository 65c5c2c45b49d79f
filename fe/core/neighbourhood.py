"""The width of the real cracks that the smeared ones stand for.

Bars spread cracking over many cells, and the finer the mesh, the narrower each cell's own crack. A real
slab opens one crack in each crack spacing, however it is meshed. So a law may ask for the mean of its
crack strains over that length, and soften by the width that they add up to.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import erf

from ...materials.arrays import Array
from ...materials.hexahedron import FROM_VTK, PAIRS, Hexahedra
from ...materials.laws import Averaging
from .cells import Cells
from .compiling import bound
from .discretisation import Discretisation
from .kernels import Buffer
from .stacks import Stacks

# Shares of the crack spacing.
BIN = 0.25  # cells are pooled in squares of this side, so the cost grows only with their number
REACH = 1.4  # where the weight has fallen to 0.002
_I, _J = np.array(PAIRS).T


class Neighbourhood:
    """Gaussian weights exp(-pi r^2 / s^2), whose integral along any line through the centre is s."""

    def __init__(self, mesh: Stacks, slab: Cells, grid: Discretisation, averaging: Averaging) -> None:
        self._grid, spacing_mm = grid, averaging.length_mm(slab.values)
        corners = mesh.points_mm[mesh.cells[:, FROM_VTK]]
        centres, volumes = corners.mean(axis=1).round(6), Hexahedra.of(corners).volume * mesh.in_slab
        layers, layer = len(mesh.bounds_mm) - 1, mesh.layer
        squares = np.sign(centres[:, :2]) * np.ceil(np.abs(centres[:, :2]) / (BIN * spacing_mm))
        pool = np.unique(squares, axis=0, return_inverse=True)[1]
        areas = volumes * (layer == layers - 1)  # the last layer is even, and covers the whole plan
        pooled = np.bincount(pool, areas)
        pools_mm = np.column_stack([np.bincount(pool, areas * x) / pooled for x in centres.T[:2]])

        # Spare lanes repeat the last cell, and add nothing.
        count = len(slab.numbers)
        own = slab.numbers[np.minimum(np.arange(len(slab.history) * slab.history.shape[2]), count - 1)]
        slot = pool * layers + layer
        shares = volumes[own[:count]] / np.bincount(slot, volumes)[slot[own[:count]]]
        dtype = slab.history.dtype
        self._table = slab.laid_out(np.zeros((averaging.rows, count)))
        self._pooled = np.zeros((len(pooled), averaging.rows * layers), dtype)
        by_cell = (-1, slab.history.shape[2])
        places = np.array([pool[own], layer[own]], np.uint32).reshape(2, *by_cell)
        shares = np.pad(shares, (0, len(own) - count)).astype(dtype).reshape(by_cell)
        self._pool = bound(_pool, self._table, places, shares, self._pooled)

        flips = np.array(list(itertools.product(*[(1, -1)[: 1 + m] for m in (*mesh.mirrored, False)])))
        signs = [flips[:, _I] * flips[:, _J]] * averaging.tensors + [np.ones((len(flips), averaging.scalars))]
        images_mm = (flips[:, None, :2] * pools_mm).reshape(-1, 2)
        stacks_mm, stack = np.unique(centres[own, :2], axis=0, return_inverse=True)
        weights = _weights(stacks_mm, images_mm, np.tile(pooled, len(flips)), spacing_mm)
        across = _layer_weights(np.array(mesh.bounds_mm), averaging.thickness_mm(slab.values))
        # Beside a drop panel its layers are empty, and must not thin out the mean.
        filled = (np.bincount(slot, volumes, len(pooled) * layers) > 0).reshape(-1, layers)
        scale = 1 / (weights @ np.tile(filled @ across.T, (len(flips), 1)))[stack, layer[own]]

        means = np.zeros((len(stacks_mm), averaging.rows * layers), dtype)
        sources = np.array(np.divmod(weights.indices, len(pooled)), np.uint32)
        by_image = np.repeat(np.hstack(signs), layers, axis=1).astype(dtype)
        entries = (weights.indptr.astype(np.int64), sources, weights.data.astype(dtype))
        self._in_plan = bound(_in_plan, self._pooled, *entries, by_image, means)
        places = np.array([stack, layer[own]], np.uint32).reshape(2, *by_cell)
        factors = (across.astype(dtype), scale.astype(dtype).reshape(by_cell))
        self._through = bound(_through_thickness, means, places, *factors, self._table)
        self._send = slab.visiting(averaging.send, self._table)
        self._receive = slab.visiting(averaging.receive, self._table)

    def update(self) -> None:
        self._send()
        self._pool()
        self._grid.total(self._pooled)
        self._in_plan()
        self._through()
        self._receive()


def _pool(table: Buffer, places: Buffer, shares: Buffer, pooled: Buffer) -> None:
    """Each pool gets a line, which holds every row of the table for every layer."""
    blocks, rows, lanes = table.shape
    layers = pooled.shape[1] // rows
    for pool in range(len(pooled)):
        for i in range(pooled.shape[1]):
            pooled[pool, i] = 0
    for block in range(blocks):
        for lane in range(lanes):
            pool, layer = places[0, block, lane], places[1, block, lane]
            for row in range(rows):
                pooled[pool, row * layers + layer] += shares[block, lane] * table[block, row, lane]


def _in_plan(
    pooled: Buffer, starts: Buffer, sources: Buffer, weights: Buffer, signs: Buffer, means: Buffer
) -> None:
    """Each stack of cells gets the mean of the lines of the pools round it, and of their mirror images."""
    for stack in range(len(means)):
        for i in range(means.shape[1]):
            means[stack, i] = 0
        for entry in range(starts[stack], starts[stack + 1]):
            image, pool, weight = sources[0, entry], sources[1, entry], weights[entry]
            for i in range(means.shape[1]):
                means[stack, i] += weight * signs[image, i] * pooled[pool, i]


def _through_thickness(means: Buffer, places: Buffer, across: Buffer, scale: Buffer, table: Buffer) -> None:
    blocks, rows, lanes = table.shape
    for block in range(blocks):
        for lane in range(lanes):
            stack, layer = places[0, block, lane], places[1, block, lane]
            for row in range(rows):
                total = table.dtype.type(0)
                for other in range(len(across)):
                    total += across[layer, other] * means[stack, row * len(across) + other]
                table[block, row, lane] = scale[block, lane] * total


def _layer_weights(levels_mm: Array, window_mm: float) -> Array:
    """Each layer's share of the Gaussian about the middle of each layer."""
    middles = (levels_mm[1:] + levels_mm[:-1])[:, None] / 2
    overlaps: Array = np.diff(erf(np.sqrt(np.pi) * (levels_mm - middles) / window_mm))
    return overlaps / overlaps.sum(axis=1, keepdims=True)


def _weights(centres_mm: Array, sources_mm: Array, volumes: Array, spacing_mm: float) -> sparse.csr_array:
    near = KDTree(centres_mm).sparse_distance_matrix(
        KDTree(sources_mm), REACH * spacing_mm, output_type="ndarray"
    )
    rows, columns = near["i"].astype(np.int32), near["j"].astype(np.int32)
    weights = np.exp(-np.pi * (near["v"] / spacing_mm) ** 2) * volumes[columns]
    weights /= np.bincount(rows, weights)[rows]
    return sparse.csr_array((weights, (rows, columns)), shape=(len(centres_mm), len(sources_mm)))
