"""The concrete's mean movement over a disc, on which an upright path bears whatever the cells are.

A force on one point would tear out a single cell, the sooner the smaller it is.
"""

import numpy as np
from scipy import sparse

from ...materials.arrays import Array
from ...meshes.embedding import UP, Embedding
from ...meshes.regions import Regions

ACROSS, ALONG = 7, 3  # points across the disc, and along each node's length of leg


def disc_operator(
    regions: Regions, embedding: Embedding, centres_mm: Array, diameters_mm: Array, heights_mm: Array
) -> sparse.csr_array:
    """One row for each centre: the concrete's mean movement along z over a disc with this height."""
    steps = (np.arange(ACROSS) + 0.5) / ACROSS - 0.5
    x, y = (grid.ravel() for grid in np.meshgrid(steps, steps))
    disc = diameters_mm[:, None, None] * np.column_stack([x, y, 0 * x])[np.hypot(x, y) < 0.5]
    levels = (np.arange(ALONG) + 0.5) / ALONG - 0.5 if heights_mm.any() else np.zeros(1)
    points = np.repeat((centres_mm[:, None] + disc)[:, None], len(levels), axis=1)
    points[..., 2] += (heights_mm[:, None] * levels)[:, :, None]
    points = points.reshape(len(centres_mm), -1, 3)
    weights = (regions.margin_mm(points) >= 0).astype(float)
    return embedding.mean_along(points, UP, weights / weights.sum(axis=1)[:, None])
