"""Where the concrete is, and the distances by which a run is read. z = 0 is the loaded face."""

import math
from dataclasses import dataclass

import numpy as np

from ..materials.arrays import Array
from ..specimens.details import Details
from ..specimens.legs import Legs, arms_of
from ..specimens.parts import Panel, Point
from ..specimens.spans import shear_span_of
from .outlines import Outline


@dataclass(frozen=True)
class Regions:
    slab: Outline
    column: Outline
    h_mm: float
    d_mm: float
    reach_mm: Point  # from the column axis to the line of zero moment
    one_way: bool = False  # it spans along x only
    restrained: bool = False  # it bends over its supports
    free_edge: tuple[bool, bool] = (False, False)  # the column is flush with the -x and the -y edge
    stubs_mm: Point = (0.0, 0.0)  # the column's length below and above the slab
    openings: tuple[Outline, ...] = ()
    panel: Panel | None = None
    legs: Legs | None = None
    strip: bool = False  # the column is as wide as the slab

    def from_column_mm(self, points_mm: Array) -> Array:
        """In plan, from the column's face; negative inside it."""
        if self.strip:
            return np.abs(points_mm[..., 0]) - self.column.size_mm[0] / 2
        return self.column.distance_mm(points_mm)

    def perimeter_mm(self, distance_mm: Array) -> Array:
        """At that distance. Free edges leave three faces and two corners, or two faces and one corner."""
        if self.strip:
            return np.full(np.shape(distance_mm), 2 * self.slab.size_mm[1])
        faces = sum(self.column.size_mm[1 - arm % 2] for arm in arms_of(self.free_edge))
        return faces + 2 * math.pi * distance_mm.clip(0) / 2 ** sum(self.free_edge)

    def margin_mm(self, points_mm: Array) -> Array:
        """How far points lie inside the concrete in plan; negative beyond its edge and in an opening."""
        holes = (hole.distance_mm(points_mm) for hole in self.openings)
        return np.min([-self.slab.distance_mm(points_mm), *holes], axis=0)

    def soffit_mm(self, point_mm: Point) -> float:
        """The z of the loaded face."""
        return -self.panel.depth_at_mm(point_mm) if self.panel else 0.0

    def strengthened_mm(self, axis: int | None = None) -> float:
        """From the column face to the end of the legs or the drop panel, along an axis or the further."""
        sizes = self.panel.size_mm if self.panel else self.column.size_mm
        reaches = np.subtract(sizes, self.column.size_mm) / 2
        return max(self.legs.last_mm if self.legs else 0.0, reaches.max() if axis is None else reaches[axis])

    @property
    def shear_span_mm(self) -> float:
        return shear_span_of(self.reach_mm, self.column.size_mm, self.one_way)


def regions_of(details: Details) -> Regions:
    return Regions(
        slab=Outline(details.slab_shape, details.low_mm, details.high_mm),
        column=Outline.of(details.column_shape, details.column_mm),
        h_mm=details.h_mm,
        d_mm=details.d_mm,
        reach_mm=details.reach_mm,
        one_way=details.support_kind == "one-way",
        restrained=bool(details.tie_down_mm) or details.rotation != "free",
        free_edge=details.free_edge,
        stubs_mm=(details.stub_mm, details.far_stub_mm),
        openings=tuple(Outline.of(hole.shape, hole.size_mm, hole.centre_mm) for hole in details.openings),
        panel=details.panel,
        legs=details.legs,
        strip=details.strip,
    )
