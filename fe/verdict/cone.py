"""The punching cone, from where the concrete opened between the peak and the end."""

import math
from dataclasses import dataclass

import numpy as np

from ...materials.arrays import Array
from ...meshes.plan.quads import Numbers
from ..slab.loading import History
from ..slab.model import Model
from ..strains import cell_strains, largest_principal

DEPTHS = (0.08, 0.92)  # over d: concrete crushes at the loaded face, and splits off along the bars
BAND, ON_LINE = 0.15, 0.7  # within this share of d of a cone lies at least this share of the opening
STEEPEST = 55.0  # degrees; on a steeper surface the slab slides
CROSSED = 0.15  # a crack crosses a layer that opens by this share of the layers' mean
LEAST_CROSSED = 0.7  # of the layers; with fewer, the slab has slid along one of them


@dataclass(frozen=True)
class Cone:
    angle_deg: float  # from the slab's plane
    ends_mm: tuple[tuple[float, float], tuple[float, float]]  # distance from the column face, and z


def cone_of(model: Model, history: History) -> Cone | None:
    mesh, regions = model.mesh, model.setup.regions
    corners = mesh.points_mm[mesh.cells[mesh.in_slab]]
    gained = history.final.displacement_mm - history.peak.displacement_mm
    strain = largest_principal(cell_strains(mesh.points_mm, mesh.cells[mesh.in_slab], gained)).clip(0)
    centres = corners.mean(axis=1)
    distance = regions.from_column_mm(centres)
    diagonals = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
    width = np.abs(np.cross(*diagonals)[:, 2]) / 2 / regions.perimeter_mm(distance)
    between = (distance > -regions.d_mm / 4) & (distance < regions.shear_span_mm)
    layer, z = mesh.layer[mesh.in_slab][between], centres[between, 2]
    return fitted_cone(layer, distance[between], z, strain[between], width[between], regions.d_mm)


def fitted_cone(
    layer: Numbers, distance_mm: Array, z_mm: Array, strain: Array, width_mm: Array, d_mm: float
) -> Cone | None:
    """A line through the crack's place in each layer of cells, by medians, which stray cracks do not move.

    `width_mm` is a cell's area in plan over the length of its ring.
    """
    layer = np.unique(layer, return_inverse=True)[1]
    weights = strain**2 * width_mm + 1e-30  # the square favours the crack over the concrete beside it
    levels = np.bincount(layer, weights * z_mm) / np.bincount(layer, weights)
    opening = np.bincount(layer, strain * width_mm)
    inner = (levels > DEPTHS[0] * d_mm) & (levels < DEPTHS[1] * d_mm)
    opened = opening > CROSSED * opening[inner].sum() / max(int(inner.sum()), 1)
    if (inner & opened).sum() < max(2, LEAST_CROSSED * inner.sum()):
        return None
    # A cone may start in a drop panel, below z = 0, or outside it.
    in_panel = (levels < 0) & (opening > LEAST_CROSSED * np.median(opening[inner]))
    crossed = np.flatnonzero((inner & opened) | in_panel)
    places = np.array([_middle(distance_mm[layer == own], weights[layer == own]) for own in crossed])
    z, (first, second) = levels[crossed], np.triu_indices(len(crossed), 1)
    run = float(np.median((places[second] - places[first]) / (z[second] - z[first])))  # Theil and Sen
    foot, low = float(np.median(places - run * z)), min(float(z[0]), 0.0)
    off_mm = np.abs(distance_mm - foot - run * z_mm) / math.hypot(1, run)
    within, angle = np.isin(layer, crossed), math.degrees(math.atan2(1, run))
    if angle > STEEPEST or weights[within & (off_mm < BAND * d_mm)].sum() < ON_LINE * weights[within].sum():
        return None
    return Cone(angle, ((foot + run * low, low), (foot + run * d_mm, d_mm)))


def _middle(values: Array, weights: Array) -> float:
    """The mean of the middle half by weight: unlike a median, it does not jump from one cell to the next."""
    order = np.argsort(values)
    shares = np.cumsum(np.concatenate([[0.0], weights[order]])) / weights.sum()
    return float(2 * np.diff(shares.clip(0.25, 0.75)) @ values[order])
