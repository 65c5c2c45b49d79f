"""Openings, drop panels and gauges, with every gap filled."""

import itertools
import math
from dataclasses import dataclass

from .defaults import Defaults
from .model import GaugeKind, Shape, Specimen

Point = tuple[float, float]

TRIMMING_ANCHORAGE_DIAMETERS = 40.0
PANEL_COVER_MM = 25.0


def from_outline_mm(shape: Shape, size_mm: Point, point: Point) -> float:
    """The distance from a rectangle or circle that is centred on the origin; negative inside it."""
    if shape == "circular":
        return math.hypot(*point) - size_mm[0] / 2
    x, y = abs(point[0]) - size_mm[0] / 2, abs(point[1]) - size_mm[1] / 2
    return math.hypot(max(x, 0.0), max(y, 0.0)) + min(max(x, y), 0.0)


@dataclass(frozen=True)
class TrimmingBars:
    count: int  # along each of the four sides
    diameter_mm: float
    anchorage_mm: float


@dataclass(frozen=True)
class Hole:
    shape: Shape
    size_mm: Point
    centre_mm: Point
    trimming: TrimmingBars | None = None

    def distance_mm(self, point: Point) -> float:
        """From the opening's edge; negative inside it."""
        x, y = self.centre_mm
        return from_outline_mm(self.shape, self.size_mm, (point[0] - x, point[1] - y))

    def gap_mm(self, shape: Shape, size_mm: Point, centre_mm: Point = (0.0, 0.0)) -> float:
        """The shortest way to another outline, such as the column's; negative where they overlap."""
        outlines = ((self.shape, self.size_mm), (shape, size_mm))
        x, y = (sum(size[axis] for own, size in outlines if own != "circular") for axis in (0, 1))
        radii = sum(size[0] / 2 for own, size in outlines if own == "circular")
        return Hole("rectangular", (x, y), self.centre_mm).distance_mm(centre_mm) - radii


@dataclass(frozen=True)
class PanelSteel:
    """A drop panel's mat, or its ties."""

    diameter_mm: float
    spacing_mm: float
    fy_MPa: float
    E_MPa: float = 200_000.0

    @property
    def fu_MPa(self) -> float:
        return 1.2 * self.fy_MPa

    @property
    def area_mm2(self) -> float:
        return math.pi * self.diameter_mm**2 / 4

    def lines_mm(self, reach_mm: float) -> list[float]:
        """Those of its grid within a reach of the column axis, which they straddle."""
        count = math.floor(reach_mm / self.spacing_mm + 0.5 + 1e-9)
        return [(line + 0.5) * self.spacing_mm for line in range(-count, count)]


@dataclass(frozen=True)
class Panel:
    """A drop panel fills z from -depth_mm to 0. It is centred on the column axis; a free edge cuts it off."""

    shape: Shape
    size_mm: Point  # at z = 0; at z = -depth_mm it is smaller by taper_mm on every side
    depth_mm: float
    taper_mm: float
    bars: PanelSteel | None = None
    ties: PanelSteel | None = None
    cover_mm: float = 0.0  # of both, at the face and at the edge

    @property
    def face_mm(self) -> Point:
        """The size of its flat face."""
        return self.size_mm[0] - 2 * self.taper_mm, self.size_mm[1] - 2 * self.taper_mm

    def tie_points_mm(self, column_mm: Point, low_mm: Point, holes: tuple[Hole, ...]) -> list[Point]:
        """The grid's points beside the column that have their cover all round."""
        if self.ties is None:
            return []
        clear = self.cover_mm + self.ties.diameter_mm / 2
        return [
            (x, y)
            for x, y in itertools.product(*(self.ties.lines_mm(size / 2) for size in self.size_mm))
            if from_outline_mm(self.shape, column_mm, (x, y)) > 0
            and self.depth_at_mm((x, y)) > self.cover_mm
            and min(-from_outline_mm(self.shape, self.size_mm, (x, y)), x - low_mm[0], y - low_mm[1]) >= clear
            and all(hole.distance_mm((x, y)) >= clear for hole in holes)
        ]

    def depth_at_mm(self, point: Point) -> float:
        """What the panel adds to the slab's thickness at a point in plan."""
        inside = -from_outline_mm(self.shape, self.size_mm, point)
        if inside <= 0:
            return 0.0
        return self.depth_mm * (min(inside / self.taper_mm, 1.0) if self.taper_mm else 1.0)


@dataclass(frozen=True)
class GaugePoint:
    name: str
    kind: GaugeKind
    point_mm: tuple[float, float, float]
    direction: tuple[float, float, float]  # a unit vector


def holes_of(specimen: Specimen, bar_mm: float, used: Defaults) -> tuple[Hole, ...]:
    holes = []
    for number, opening in enumerate(specimen.openings or ()):
        key, length = f"openings.{number}", opening.length_mm
        shape: Shape = used.pick(f"{key}.shape", opening.shape, "rectangular")
        width = used.pick(f"{key}.width_mm", opening.width_mm, length) if shape == "rectangular" else length
        bars = None
        if trimming := opening.trimming:
            diameter = used.pick(f"{key}.trimming.diameter_mm", trimming.diameter_mm, bar_mm)
            usual = TRIMMING_ANCHORAGE_DIAMETERS * diameter
            anchorage = used.pick(f"{key}.trimming.anchorage_mm", trimming.anchorage_mm, usual)
            bars = TrimmingBars(trimming.count, diameter, anchorage)
        holes.append(Hole(shape, (length, width), opening.centre_mm, bars))
    return tuple(holes)


def panel_of(specimen: Specimen, shape: Shape, column_mm: Point, used: Defaults) -> Panel | None:
    panel = specimen.drop_panel
    if panel is None:
        return None
    width = panel.length_mm
    if shape == "rectangular":
        # It reaches equally far from every face of the column.
        width = used.pick("drop_panel.width_mm", panel.width_mm, width - column_mm[0] + column_mm[1])
    taper = used.pick("drop_panel.taper_mm", panel.taper_mm, 0.0)
    bars, ties = (
        PanelSteel(own.diameter_mm, own.spacing_mm, used.pick(f"drop_panel.{name}.fy_MPa", own.fy_MPa, 500.0))
        if own
        else None
        for name, own in (("bars", panel.bars), ("ties", panel.ties))
    )
    cover = min(PANEL_COVER_MM, panel.depth_mm / 4)
    if panel.bars:
        cover = used.pick("drop_panel.bars.cover_mm", panel.bars.cover_mm, cover)
    return Panel(
        shape, (panel.length_mm, width), panel.depth_mm, taper, bars, ties, cover if bars or ties else 0.0
    )


def gauges_of(specimen: Specimen, panel: Panel | None) -> tuple[GaugePoint, ...]:
    """Without a z, deflection is read on the tension face, concrete strain on the loaded face."""
    gauges = []
    for gauge in specimen.gauges or ():
        x, y, *given_z = gauge.point_mm
        usual_z = {
            "deflection": specimen.slab.thickness_mm,
            "bar-strain": specimen.bars.depth_mm,
            "concrete-strain": 0.0 - panel.depth_at_mm((x, y)) if panel else 0.0,
        }
        angle = math.atan2(y, x)
        direction = {
            "x": (1.0, 0.0, 0.0),
            "y": (0.0, 1.0, 0.0),
            "z": (0.0, 0.0, 1.0),
            "radial": (math.cos(angle), math.sin(angle), 0.0),
            "tangential": (-math.sin(angle), math.cos(angle), 0.0),
        }[gauge.direction or "z"]
        z = given_z[0] if given_z else usual_z[gauge.kind]
        gauges.append(GaugePoint(gauge.name, gauge.kind, (x, y, z), direction))
    return tuple(gauges)
