"""Rectangles, circles, octagons and polygons in plan."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ..materials.arrays import Array
from ..specimens.model import SlabShape
from ..specimens.parts import Point


@dataclass(frozen=True)
class Outline:
    shape: SlabShape
    low_mm: Point  # its least x and y
    high_mm: Point
    corners_mm: tuple[Point, ...] = ()  # a polygon's, in place of the shape

    @classmethod
    def of(cls, shape: SlabShape, size_mm: Point, centre_mm: Point = (0.0, 0.0)) -> "Outline":
        (x, y), (length, width) = centre_mm, size_mm
        return cls(shape, (x - length / 2, y - width / 2), (x + length / 2, y + width / 2))

    @property
    def size_mm(self) -> Point:
        return self.high_mm[0] - self.low_mm[0], self.high_mm[1] - self.low_mm[1]

    @property
    def centre_mm(self) -> Array:
        return np.add(self.low_mm, self.high_mm) / 2

    def distance_mm(self, points_mm: Array) -> Array:
        """In plan; negative inside."""
        xy, half = points_mm[..., :2], self.size_mm[0] / 2
        if self.corners_mm:
            away = np.asarray(shapely.distance(shapely.points(xy), self.polygon().exterior))
            return np.where(shapely.contains_xy(self.polygon(), xy[..., 0], xy[..., 1]), -away, away)
        if self.shape == "circular":
            return np.linalg.norm(xy - self.centre_mm, axis=-1) - half
        beyond = np.maximum(self.low_mm - xy, xy - self.high_mm)
        distance = np.linalg.norm(np.maximum(beyond, 0), axis=-1) + np.minimum(beyond.max(axis=-1), 0)
        if self.shape == "octagonal":
            return np.maximum(distance, np.abs(xy - self.centre_mm).sum(axis=-1) / math.sqrt(2) - half)
        return distance

    def polygon(self) -> shapely.Polygon:
        if self.corners_mm:
            return shapely.Polygon(self.corners_mm)
        if self.shape == "rectangular":
            return shapely.box(*self.low_mm, *self.high_mm)
        corners = 8 if self.shape == "octagonal" else 128
        angles = 2 * np.pi * (np.arange(corners) + 0.5) / corners
        radius = self.size_mm[0] / 2 / np.cos(np.pi / corners)
        return shapely.Polygon(self.centre_mm + radius * np.column_stack([np.cos(angles), np.sin(angles)]))
