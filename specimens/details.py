"""A specimen with every gap filled by one rule, and the list of the defaults that filled them.

A row of a table may lack a size, a span or the amount of its bars. Those have no default: they are NaN here,
and so is all that follows from them.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from .actions import eccentricities_of
from .defaults import Defaults
from .legs import Legs, legs_of
from .model import (
    BarSet,
    BondKind,
    ColumnKind,
    Lap,
    Mat,
    Material,
    Position,
    Rotation,
    Shape,
    SlabShape,
    Specimen,
    SupportKind,
    Supports,
)
from .parts import GaugePoint, Hole, Panel, Point, gauges_of, holes_of, panel_of
from .spans import free_edge_of, is_strip, reach_of, shear_span_of, usual_supports

CYLINDER_PER_CUBE = 0.8
USUAL_DEPTH = 0.8  # of the thickness
_SAME_BOTH_WAYS = BarSet()


@dataclass(frozen=True)
class BarLayer:
    """The bars of one mat that run along one axis."""

    mat: str  # "bars" or "second_bars"
    table: str  # that gives their values: the mat, or its table for y
    axis: int  # 0 along x, 1 along y
    material: Material
    ratio: float  # of the width times the mat's depth, outside any band
    depth_mm: float
    spacing_mm: float
    diameter_mm: float
    area_mm2: float
    E_MPa: float
    fy_MPa: float  # FRP does not yield: its fy is its fu
    fu_MPa: float
    ultimate_strain: float
    bond: BondKind
    anchored: bool
    count: int | None  # where the user counted the bars
    lap: Lap | None
    band_mm: float = 0.0  # the width of the band over the column; spacing_mm holds outside it
    band_spacing_mm: float = 0.0
    band_ratio: float = 0.0


@dataclass(frozen=True)
class Strips:
    """Bonded FRP, the same both ways. A sheet has no offsets."""

    thickness_mm: float
    E_MPa: float
    fu_MPa: float
    width_mm: float | None
    offsets_mm: tuple[float, ...]
    length_mm: float
    bonded_at_kN: float


@dataclass(frozen=True)
class Details:
    """Pairs hold the value along x, then along y. The concrete's derived values are left to `materials`."""

    specimen: Specimen = field(compare=False)  # as it was given
    slab_shape: SlabShape
    size_mm: Point
    low_mm: Point  # the slab's least x and y
    h_mm: float
    d_mm: float
    column_shape: Shape
    column_mm: Point
    column_kind: ColumnKind
    stub_mm: float
    far_stub_mm: float
    position: Position
    eccentricity_mm: Point
    support_kind: SupportKind
    span_mm: tuple[float, float | None]  # only supports along the edges have a second
    reach_mm: Point  # column axis to the supports' centre line
    support_width_mm: float
    corners_held: bool
    bearings_mm: tuple[Point, ...]
    tie_down_mm: float | None
    rotation: Rotation
    in_plane_MPa: float
    fc_MPa: float
    dg_mm: float
    layers: tuple[BarLayer, ...]
    strips: Strips | None
    defaults: dict[str, Any]
    openings: tuple[Hole, ...] = ()
    legs: Legs | None = None
    panel: Panel | None = None
    gauges: tuple[GaugePoint, ...] = field(default=(), compare=False)

    @property
    def free_edge(self) -> tuple[bool, bool]:
        return free_edge_of(self.position)

    @property
    def strip(self) -> bool:
        return is_strip(self.specimen)

    @property
    def main_layers(self) -> tuple[BarLayer, ...]:
        """Along x, then along y unless it is a strip with no cross bars."""
        return tuple(layer for layer in self.layers if layer.mat == "bars")

    @property
    def high_mm(self) -> Point:
        return self.low_mm[0] + self.size_mm[0], self.low_mm[1] + self.size_mm[1]

    @property
    def shear_span_mm(self) -> float:
        return shear_span_of(self.reach_mm, self.column_mm, self.support_kind == "one-way")


def details_of(specimen: Specimen) -> Details:
    """Fill the gaps of a checked specimen, or of a row of a table."""
    used = Defaults()
    slab, column, supports = specimen.slab, specimen.column, specimen.supports
    length, h, d = slab.length_mm or math.nan, slab.thickness_mm or math.nan, specimen.bars.depth_mm
    # The usual size of bars and the usual cover of legs, which formulas read, need a thickness.
    usual_h = slab.thickness_mm or d / USUAL_DEPTH

    slab_shape: SlabShape = used.pick("slab.shape", slab.shape, "rectangular")
    size = (length, length)
    if slab_shape == "rectangular":
        size = (length, used.pick("slab.width_mm", slab.width_mm, length))

    column_shape: Shape = used.pick("column.shape", column.shape, "rectangular")
    c = (column.c1_mm, column.c1_mm)
    if column_shape == "rectangular":
        c = (column.c1_mm, used.pick("column.c2_mm", column.c2_mm, column.c1_mm))
    kind: ColumnKind = used.pick("column.kind", column.kind, "stub")
    position: Position = used.pick("column.position", column.position, "interior")
    stated = {
        "column.eccentricity_mm": column.eccentricity_mm,
        "column.eccentricity_y_mm": column.eccentricity_y_mm,
    }
    along_x, along_y = (stated | eccentricities_of(specimen)).values()
    stub, far_stub = 0.0, 0.0
    if kind == "stub":
        stub = used.pick("column.stub_mm", column.stub_mm, min(c))
        # A column that takes a moment runs through the slab, and is bent from both ends.
        through = position != "interior" or along_x or along_y
        far_stub = used.pick("column.far_stub_mm", column.far_stub_mm, stub if through else 0.0)
    free = free_edge_of(position)
    low = (-(c if free[0] else size)[0] / 2, -(c if free[1] else size)[1] / 2)

    listed = supports.count is not None or supports.points_mm is not None
    support_kind = used.pick("supports.kind", supports.kind, usual_supports(slab_shape, listed))
    span, bearings = _spans(supports, support_kind, used)
    reach = reach_of(*span, c, free)
    held = support_kind == "edges" and used.pick("supports.corners", supports.corners, "free") == "held"
    width = used.pick("supports.width_mm", supports.width_mm, h if listed else h / 2)

    fc = specimen.concrete.fc_MPa
    if fc is None:
        fc = used.pick("concrete.fc_MPa", None, CYLINDER_PER_CUBE * (specimen.concrete.fcu_MPa or 0.0))

    mats = [("bars", specimen.bars), ("second_bars", specimen.second_bars)]
    strip = is_strip(specimen)
    layers = tuple(
        _layer(name, mat, axis, size[1 - axis], usual_h, strip, used)
        for name, mat in mats
        if mat
        for axis in ((0,) if strip and not mat.y else (0, 1))
    )
    holes = holes_of(specimen, layers[0].diameter_mm, used)
    legs = legs_of(specimen, column_shape, c, free, holes, usual_h, used)
    panel = panel_of(specimen, column_shape, c, used)
    return Details(
        specimen=specimen,
        slab_shape=slab_shape,
        size_mm=size,
        low_mm=low,
        h_mm=h,
        d_mm=d,
        column_shape=column_shape,
        column_mm=c,
        column_kind=kind,
        stub_mm=stub,
        far_stub_mm=far_stub,
        position=position,
        eccentricity_mm=(used.pick("column.eccentricity_mm", along_x, 0.0), along_y or 0.0),
        support_kind=support_kind,
        span_mm=span,
        reach_mm=reach,
        support_width_mm=width,
        corners_held=held,
        bearings_mm=bearings,
        tie_down_mm=supports.tie_down_mm,
        rotation=used.pick("supports.rotation", supports.rotation, "free"),
        in_plane_MPa=supports.in_plane_kN_per_mm_per_m or 0.0,
        fc_MPa=fc,
        dg_mm=used.pick("concrete.dg_mm", specimen.concrete.dg_mm, 16.0),
        layers=layers,
        strips=_strips(specimen, reach, width, used),
        openings=holes,
        legs=legs,
        panel=panel,
        gauges=gauges_of(specimen, panel),
        defaults=dict(used),
    )


def _spans(
    supports: Supports, kind: SupportKind, used: Defaults
) -> tuple[tuple[float, float | None], tuple[Point, ...]]:
    """The spans, and the centres of separate bearings. Listed ones span the circle of their mean radius."""
    if points := supports.points_mm:
        return (2 * (sum(math.hypot(*point) for point in points) / len(points)), None), points
    span = supports.span1_mm or math.nan
    if kind != "bearings":
        return (
            span,
            used.pick("supports.span2_mm", supports.span2_mm, span) if kind == "edges" else None,
        ), ()
    count = used.pick("supports.count", supports.count, 8)
    angles = (2 * math.pi * (index + 0.5) / count for index in range(count))
    return (span, None), tuple((span / 2 * math.cos(angle), span / 2 * math.sin(angle)) for angle in angles)


def _layer(
    name: str, mat: Mat, axis: int, across_mm: float, h_mm: float, strip: bool, used: Defaults
) -> BarLayer:
    own = mat.y if axis == 1 and mat.y else _SAME_BOTH_WAYS
    key = f"{name}.y" if axis == 1 and mat.y else name
    amount = own if own.count or own.spacing_mm or own.ratio_pct else mat
    section = own if own.diameter_mm or own.area_mm2 else mat
    spacing = across_mm / amount.count if amount.count else amount.spacing_mm
    ratio = (amount.ratio_pct or math.nan) / 100
    area_per_mm = ratio * mat.depth_mm

    area = section.area_mm2 or math.pi * (section.diameter_mm or 0.0) ** 2 / 4
    if area:
        diameter = section.diameter_mm or math.sqrt(4 * area / math.pi)
    else:
        # Laboratories space bars at about the effective depth, and the bar must fit inside the cover.
        cover = min(mat.depth_mm, h_mm - mat.depth_mm)
        apart = min(max(mat.depth_mm, h_mm / 2), 200.0, across_mm / 2 if strip else math.inf)
        wanted = math.sqrt(4 * area_per_mm * apart / math.pi)
        diameter = used.pick(f"{key}.diameter_mm", None, min(wanted, 0.8 * cover, 32.0))
        area = math.pi * diameter**2 / 4

    steel = mat.material == "steel"
    modulus = 1000 * used.pick(f"{key}.E_GPa", own.E_GPa or mat.E_GPa, 200.0)
    if steel:
        fy = used.pick(f"{key}.fy_MPa", own.fy_MPa or mat.fy_MPa, 500.0)
        fu = used.pick(f"{key}.fu_MPa", own.fu_MPa or mat.fu_MPa, 1.2 * fy)
        ultimate = used.pick(f"{name}.ultimate_strain", mat.ultimate_strain, 0.1)
    else:
        fy = fu = used.pick(f"{key}.fu_MPa", own.fu_MPa or mat.fu_MPa, 0.016 * modulus)
        ultimate = fu / modulus

    bond: BondKind = "ribbed" if steel else "sand-coated"
    bond = used.pick(f"{name}.bond", mat.bond, bond)
    usual = "level" if bond == "grid" or strip else "stacked"
    stacked = used.pick(f"{name}.layers", mat.layers, usual) == "stacked"
    band_spacing = band_ratio = 0.0
    if band := mat.band:
        band_spacing = band.width_mm / band.count if band.count else band.spacing_mm or 0.0
        band_spacing = band_spacing or 100 * area / ((band.ratio_pct or 0.0) * mat.depth_mm)
        band_ratio = band.ratio_pct / 100 if band.ratio_pct else area / (band_spacing * mat.depth_mm)
    return BarLayer(
        mat=name,
        table=key,
        axis=axis,
        material=mat.material,
        ratio=area / (spacing * mat.depth_mm) if spacing else ratio,
        depth_mm=mat.depth_mm + (diameter * (0.5 - axis) if stacked else 0.0),
        spacing_mm=spacing or area / area_per_mm,
        diameter_mm=diameter,
        area_mm2=area,
        E_MPa=modulus,
        fy_MPa=fy,
        fu_MPa=fu,
        ultimate_strain=ultimate,
        bond=bond,
        anchored=used.pick(f"{name}.ends", mat.ends, "anchored") == "anchored",
        count=amount.count,
        lap=mat.lap if mat.lap and mat.lap.along == "xy"[axis] else None,
        band_mm=band.width_mm if band else 0.0,
        band_spacing_mm=band_spacing,
        band_ratio=band_ratio,
    )


def _strips(specimen: Specimen, reach_mm: Point, support_mm: float, used: Defaults) -> Strips | None:
    frp = specimen.strengthening
    if frp is None:
        return None
    offsets: tuple[float, ...] = ()
    if frp.form == "strips":
        beside_column = (specimen.column.c1_mm + (frp.width_mm or 0.0)) / 2
        offsets = used.pick("strengthening.offsets_mm", frp.offsets_mm, (beside_column,))
    return Strips(
        thickness_mm=frp.thickness_mm,
        E_MPa=1000 * frp.E_GPa,
        fu_MPa=frp.fu_MPa,
        width_mm=frp.width_mm,
        offsets_mm=offsets,
        length_mm=used.pick("strengthening.length_mm", frp.length_mm, 2 * min(reach_mm) - support_mm),
        bonded_at_kN=used.pick("strengthening.bonded_at_kN", frp.bonded_at_kN, 0.0),
    )
