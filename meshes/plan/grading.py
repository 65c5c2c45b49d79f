"""How fine a mesh is, and how its cells grow away from the column."""

import itertools
import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from ...files.errors import InputError, argument
from ...materials.arrays import Array
from ...specimens.details import Details
from ...specimens.model import Specimen
from ...specimens.parts import Panel
from ..regions import regions_of


@dataclass(frozen=True)
class Resolution:
    """How many cells make up one effective depth: through the thickness, and in plan beside the column."""

    layers: int
    plan: int

    @classmethod
    def of(cls, given: "Resolution | int") -> "Resolution":
        """One number stands for both."""
        return given if isinstance(given, Resolution) else cls(given, given)

    def is_coarser_than(self, other: "Resolution") -> bool:
        return self.layers < other.layers or self.plan < other.plan


PRESETS = {"coarse": Resolution(6, 4), "default": Resolution(10, 6), "fine": Resolution(15, 9)}
FEWEST_LAYERS = 2
# Punching is decided in the thin compression zone at the column face, so cells are smallest there.
# Sizes are in cells of depth/plan; a growth is the gain in size over one depth of distance.
LAYER_SPREAD = 4.0  # the layer at the bars over that at the loaded face
NEAR_PER_DEPTH = 2.0  # the punching cone lies within this of the column
FACE = 0.5  # the ring at the face of a column or a panel, where the cone has its root
NEAR_GROWTH = 0.75
FAR_GROWTH = 2.6
ALONG = 3.8  # round the column, at half the depth from its face; and at most across a strip
IN_SPAN = 1.5  # along a strip, in which an inclined crack may form anywhere
EDGE_PER_RING = 1.5  # cells at an opening are square, and about as large as the rings' oblong ones
EDGE_PER_SIDE = 1.5  # on the default mesh, this gives the narrower side of an opening at least four cells


def resolution_of(specimen: Specimen, mesh: str) -> Resolution:
    """The preset, unless mesh.cell_mm scales the default one. mesh.layers then replaces the layers alone."""
    if mesh not in PRESETS:
        raise InputError(argument("mesh"), mesh, f"use one of {', '.join(PRESETS)}")
    cell, depth = specimen.mesh.cell_mm, specimen.bars.depth_mm
    layers, plan = PRESETS[mesh].layers, PRESETS[mesh].plan
    if cell is not None:
        if depth / cell < FEWEST_LAYERS - 0.5:
            raise InputError(
                "mesh.cell_mm", cell, f"the slab needs two layers of cells; use {depth / 4:.0f} mm or less"
            )
        plan = round(min(depth / cell, 1e6))
        layers = round(plan * PRESETS["default"].layers / PRESETS["default"].plan)
    return Resolution(specimen.mesh.layers or layers, plan)


@dataclass(frozen=True)
class Rings:
    """A run of cells, each wider than the last by one ratio."""

    count: int
    ratio: float

    @classmethod
    def over(cls, length_mm: float, first_mm: float, slope: float, least: int = 1) -> "Rings":
        """Cells whose size starts at `first_mm` and grows by `slope` times the distance."""
        growth = math.log1p(slope * length_mm / first_mm)
        count = max(least, round(growth / slope if slope else length_mm / first_mm))
        return cls(count, math.exp(growth / count))

    @property
    def ends(self) -> Array:
        """Of each cell, as shares of the whole run."""
        ends = np.cumsum(self.ratio ** np.arange(self.count))
        return ends / ends[-1]


@dataclass(frozen=True)
class Belt:
    """Rings in the column's shape, out to an outline with these half sizes."""

    half_mm: tuple[float, float]
    rings: Rings
    reach_mm: float  # from the column face to that outline
    size_mm: float  # of a cell there
    in_panel: bool = False


@dataclass(frozen=True)
class Grading:
    """Rings of cells that grow away from the column face, and layers that grow from the loaded face."""

    layers: int
    plan: int
    cell_mm: float
    levels_mm: tuple[float, ...]  # the top of each layer of the slab itself
    bounds_mm: tuple[float, ...]  # of all layers at the column, from the panel's face to the tension face
    panel: Panel | None  # as it is meshed
    face_mm: float  # the rings' width at the column face
    core_mm: float  # rings reach this far under the column
    core: Rings
    belts: tuple[Belt, ...]  # the fine zone
    far: Rings
    along: tuple[int, int]  # cells along half the column's side in x and in y
    opening_quads: int  # about how many the openings add to the whole plan

    def size_mm(self, from_column: Array) -> Array:
        """About the width of the ring at this distance from the column face."""
        distance = np.abs(from_column)
        reaches, sizes = zip((0.0, self.face_mm), *((b.reach_mm, b.size_mm) for b in self.belts), strict=True)
        beyond = np.maximum(distance - reaches[-1], 0.0)
        return np.interp(distance, reaches, sizes) + FAR_GROWTH * beyond / self.plan

    def cells(self, mirrored: tuple[bool, bool]) -> int:
        """About as many as the mesh will have."""
        under = self.core.count * sum(self.along) + math.prod(self.along)
        thick = under + sum(belt.rings.count for belt in self.belts if belt.in_panel) * sum(self.along)
        rings = self.far.count + sum(belt.rings.count for belt in self.belts)
        quads, layers = under + rings * sum(self.along) + self.opening_quads // 4, len(self.levels_mm)
        quarter = layers * quads + (len(self.bounds_mm) - 1 - layers) * thick + 3 * under
        return (4 >> sum(mirrored)) * quarter


def edge_size_mm(details: Details, plan: int, across_mm: float, points_mm: Array) -> Array:
    """The cells' size along the edge of an opening whose narrower side is `across_mm`."""
    cell, from_column = details.d_mm / plan, regions_of(details).from_column_mm(points_mm)
    by_place = EDGE_PER_RING * np.maximum(cell, FACE * cell + NEAR_GROWTH * np.abs(from_column) / plan)
    return np.minimum(by_place, max(EDGE_PER_SIDE * across_mm / plan, min(cell, across_mm / 2)))


def _levels_mm(details: Details, layers: int) -> tuple[float, ...]:
    thickness = LAYER_SPREAD ** ((np.arange(layers) + 0.5) / layers)
    thickness *= details.d_mm / thickness.sum()
    count = max(1, round((details.h_mm - details.d_mm) / (1.5 * thickness[-1])))
    return (*np.cumsum(thickness), *np.linspace(details.d_mm, details.h_mm, count + 1)[1:])


def _meshed_panel(panel: Panel | None, cell_mm: float) -> Panel | None:
    """A slope too narrow for a ring of its own becomes an upright edge through its middle."""
    if panel is None or panel.taper_mm >= cell_mm / 2:
        return panel
    length, width = (size - panel.taper_mm for size in panel.size_mm)
    return replace(panel, size_mm=(length, width), taper_mm=0.0)


def _panel_belts(details: Details, panel: Panel, face_mm: float, plan: int) -> list[Belt]:
    """Rings that grow from the column face, and shrink again towards the panel's edge."""
    cell, column = FACE * details.d_mm / plan, np.array(details.column_mm) / 2
    overhangs = np.array(panel.size_mm) / 2 - column
    reach = math.sqrt(overhangs.prod())
    stops = {0.0: np.zeros(2), reach: overhangs}  # each outline's mean distance, and that along x and y
    if panel.taper_mm and overhangs.min() - panel.taper_mm >= cell / 2:
        stops[reach - panel.taper_mm] = overhangs - panel.taper_mm
    widest = (plan * (cell - face_mm) + FAR_GROWTH * reach) / (NEAR_GROWTH + FAR_GROWTH)
    known = sorted(stops)
    if 0 < widest < reach and min(abs(widest - stop) for stop in known) > 2 * face_mm:
        stops[widest] = np.array([np.interp(widest, known, [stops[at][i] for at in known]) for i in (0, 1)])

    def size(at: float) -> float:
        return min(face_mm + NEAR_GROWTH * at / plan, cell + FAR_GROWTH * (reach - at) / plan)

    belts = []
    for start, end in itertools.pairwise(sorted(stops)):
        rings = Rings.over(end - start, size(start), (size(end) - size(start)) / (end - start))
        belts.append(Belt(_pair(column + stops[end]), rings, end, size(end), in_panel=True))
    return belts


def _pair(values: Array) -> tuple[float, float]:
    return float(values[0]), float(values[1])


def _along(details: Details, half_mm: Array, cell_mm: float) -> list[int]:
    arcs = half_mm * (math.pi / 4 if details.column_shape == "circular" else 1) + details.d_mm * math.pi / 8
    return [max(3, round(arc / (ALONG * cell_mm))) for arc in arcs]


def _opening_quads(details: Details, plan: int) -> int:
    count = 0.0
    for hole in details.openings:
        size = edge_size_mm(details, plan, min(hole.size_mm), np.array(hole.centre_mm))
        count += 2 * sum(hole.size_mm) / float(size) * plan / 3
    return round(count)


def _strip_grading(details: Details, layers: int, plan: int) -> Grading:
    """Its rings are rows of cells across the width. One ends on the support's centre line."""
    d, cell, levels = details.d_mm, details.d_mm / plan, _levels_mm(details, layers)
    (half, across), span = np.array(details.column_mm) / 2, details.shear_span_mm
    first, largest, slope = FACE * cell, IN_SPAN * cell, NEAR_GROWTH / plan
    end, past = details.high_mm[0] - half, span + (details.tie_down_mm or 0.0) + details.support_width_mm / 2
    stops = [end]
    for stop in (past + d / 2, span, (largest - first) / slope):
        if stop < stops[0] - largest / 2:  # a nearer one would leave a sliver
            stops.insert(0, stop)
    belts, size = [], first
    for start, stop in itertools.pairwise([0.0, *stops]):
        grown = (
            size + FAR_GROWTH * (stop - start) / plan if start > past else min(first + slope * stop, largest)
        )
        rings, size = Rings.over(stop - start, size, (grown - size) / (stop - start)), grown
        belts.append(Belt((half + stop, across), rings, stop, size))
    return Grading(
        layers=layers,
        plan=plan,
        cell_mm=cell,
        levels_mm=levels,
        bounds_mm=(0.0, *levels),
        panel=None,
        face_mm=first,
        core_mm=half,
        core=Rings.over(half, first, slope),
        belts=tuple(belts),
        far=Rings(0, 1.0),
        along=(0, math.ceil(across / (ALONG * cell))),
        opening_quads=0,
    )


def grading_of(details: Details, resolution: Resolution | int) -> Grading:
    layers, plan = astuple(Resolution.of(resolution))
    if details.strip:
        return _strip_grading(details, layers, plan)
    d, cell = details.d_mm, details.d_mm / plan
    column, levels = np.array(details.column_mm) / 2, _levels_mm(details, layers)
    panel, along = _meshed_panel(details.panel, cell), _along(details, column, cell)
    # A panel's cells are in proportion to its own depth. The slab beyond it sees it as a column.
    first = FACE * cell
    face, half, start, bounds = first, column, 0.0, (0.0, *levels)
    belts: list[Belt] = []
    if panel:
        deeper = 1 + panel.depth_mm / d
        face, half = deeper * first, np.array(panel.size_mm) / 2
        belts = _panel_belts(details, panel, face, plan)
        start, count = belts[-1].reach_mm, max(1, round(panel.depth_mm / (deeper * levels[0])))
        bounds = (*np.linspace(-panel.depth_mm, 0.0, count + 1), *levels)
        along = [min(wanted, 2 * own) for wanted, own in zip(_along(details, half, cell), along, strict=True)]
    if details.slab_shape == "octagonal":
        along = [count + count % 2 for count in along]

    gaps = np.array(details.high_mm) - (details.faces_mm if details.outline_mm else half)
    room, furthest = gaps.min(), max(*gaps, *details.setback_mm)
    if details.slab_shape != "rectangular" and details.column_shape == "rectangular":
        room = (details.high_mm[0] - math.hypot(*half)) / math.sqrt(2)
    fine = min(NEAR_PER_DEPTH * d, 0.7 * room)
    size = first + NEAR_GROWTH * fine / plan
    belts.append(Belt(_pair(half + fine), Rings.over(fine, first, NEAR_GROWTH / plan, 2), start + fine, size))
    # Shear reinforcement adds rings, and leaves those of the plain slab as they are.
    beyond = min(details.legs.last_mm - start + NEAR_PER_DEPTH * d, 0.9 * room) if details.legs else 0.0
    if beyond > fine + size / 2:
        belts.append(Belt(_pair(half + beyond), Rings.over(beyond - fine, size, 0.0), start + beyond, size))
        fine = beyond
    return Grading(
        layers=layers,
        plan=plan,
        cell_mm=cell,
        levels_mm=levels,
        bounds_mm=bounds,
        panel=panel,
        face_mm=face,
        core_mm=column.min() / 2,
        core=Rings.over(column.min() / 2, face, FAR_GROWTH / plan),
        belts=tuple(belts),
        far=Rings.over(1.1 * furthest - fine, size, FAR_GROWTH / plan),
        along=(along[0], along[1]),
        opening_quads=_opening_quads(details, plan),
    )
