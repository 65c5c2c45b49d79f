"""Control perimeters that openings or the sides of a strip cut, and those outside shear reinforcement.

Shapely is imported inside the functions that draw one, since a plain slab never needs it.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import asin, atan2, cos, hypot, inf, remainder, sin, sqrt, tau
from typing import Any

from ..specimens.legs import Legs
from ..specimens.outline import Corners
from ..specimens.parts import Hole, Point
from .edges import ON_THE_EDGE_MM, inside_mm
from .geometry import corners_mm, edge_lines_mm, is_round
from .method import NotApplicable
from .offsets import CHORDS, FAR_MM, SLIVER_MM, Perimeter, enclosed, perimeter_round, without_long_sides
from .zones import Zone

_ACROSS = "the perimeter outside the legs ends at the slab's unsupported edges"
_CUT = "the bars that an opening cuts are taken as replaced; tests often lose more than the cut perimeter"


@dataclass(frozen=True)
class Shadows:
    """The sectors between the tangents from the column axis to the openings that a code counts."""

    sectors: tuple[tuple[float, float], ...] = ()  # each one's middle direction and half its angle
    warnings: tuple[str, ...] = ()

    def hide(self, point: Point) -> bool:
        """Whether a point lies in a shadow. One on a tangent does not."""
        direction = atan2(point[1], point[0])
        return any(abs(remainder(direction - middle, tau)) < half - 1e-6 for middle, half in self.sectors)


def shadows_of(zone: Zone, reach_mm: float = inf, rule: str = "", widen: bool = False) -> Shadows:
    """The shadows of the openings within `reach_mm` of the zone's outline, a limit that `rule` puts in words.

    `widen` is the Eurocode of 2004's rule for an opening that points at the column.
    """
    holes = zone.whole.openings
    near = [hole for hole in holes if zone.gap_mm(hole) <= reach_mm * (1 + 1e-9)]
    warnings: tuple[str, ...] = ()
    if near:
        warnings += (_CUT,)
    if len(near) < len(holes):
        warnings += (f"an opening lies more than {rule}, where the method ignores it",)
    return Shadows(tuple(_sector(_widened(hole) if widen else hole) for hole in near), warnings)


def _widened(hole: Hole) -> Hole:
    """Figure 6.14: an opening that is longer than it is wide counts as sqrt(l1 l2) wide."""
    (x, y), (length, width) = hole.centre_mm, hole.size_mm
    along_x = (abs(x) - length / 2, length) > (abs(y) - width / 2, width)
    mean = sqrt(length * width)
    return replace(hole, size_mm=(length, max(width, mean)) if along_x else (max(length, mean), width))


def _sector(hole: Hole) -> tuple[float, float]:
    if hole.distance_mm((0.0, 0.0)) <= 0:
        raise NotApplicable("an opening covers the column's axis")
    (x, y), (length, width) = hole.centre_mm, hole.size_mm
    towards = atan2(y, x)
    if hole.shape == "circular":
        return towards, asin(length / 2 / hypot(x, y))
    corners = [(x + i * length / 2, y + j * width / 2) for i in (-1, 1) for j in (-1, 1)]
    turns = [remainder(atan2(b, a) - towards, tau) for a, b in corners]
    return towards + (max(turns) + min(turns)) / 2, (max(turns) - min(turns)) / 2


def control_perimeter(
    zone: Zone,
    distance_mm: float,
    shadows: Shadows,
    *,
    square: bool = False,
    longest_mm: float = inf,
    legs: Collection[Point] = (),
    across: bool = False,
) -> Perimeter:
    """The perimeter at a distance from the zone's outline and from the `legs`.

    It meets a free edge at a right angle. `square` gives it sharp corners and takes a round column as the
    square of equal area. A straight part counts up to `longest_mm`, half of that from each of its ends.
    With `across`, sections right across a strip take its place where they are shorter.
    """
    import shapely

    slab, (x, y) = zone.slab, zone.centre_mm
    column = [(x + a, y + b) for a, b in corners_mm(slab)]
    if is_round(slab) and not square:
        chords = 2 if legs else CHORDS  # there the column only shows where legs are missing
        column = list(shapely.Point(x, y).buffer(slab.c1_mm / 2, quad_segs=chords).exterior.coords)
    edges = _cutting_edges(zone, (*column, *legs), distance_mm, square)
    inside, low, high = enclosed([*column, *legs], edges, distance_mm, square), list(edges), [FAR_MM, FAR_MM]
    counted = inside.exterior.intersection(concrete := shapely.box(*low, *high))
    if longest_mm < inf and (legs or not is_round(slab)):
        counted = without_long_sides(counted, column, list(legs), edges, distance_mm, longest_mm)
    kept = _lit(counted, shadows)
    warnings: tuple[str, ...] = ()
    if across and (axis := zone.whole.strip_axis) is not None:
        high[axis] = zone.whole.edges_mm[axis]
        low[axis] = max(low[axis], -high[axis])
        concrete, bounds = shapely.box(*low, *high), list(inside.bounds)
        bounds[axis], bounds[axis + 2] = low[axis] - 1, high[axis] + 1
        band, whole_mm = shapely.box(*bounds), kept.length
        options = (
            (inside, kept.intersection(concrete)),
            (band, _lit(band.exterior.intersection(concrete), shadows)),
        )
        inside, kept = min(options, key=lambda option: option[1].length)
        if kept.length < whole_mm - SLIVER_MM:
            warnings = (_ACROSS,)
    line = inside.exterior.intersection(concrete)
    fits = all(
        inside_mm(zone.whole, end) >= -ON_THE_EDGE_MM for end in shapely.get_coordinates(line).tolist()
    )
    found = replace(Perimeter.of(inside, concrete, counted, kept), fits=fits, warnings=warnings)
    if found.length_mm < 1e-3 * counted.length:
        raise NotApplicable("the openings leave nothing of the control perimeter")
    return found


def _cutting_edges(zone: Zone, points: Corners, distance_mm: float, square: bool) -> Point:
    """Those of the zone's own position, or more: round legs, a cut perimeter can be the shorter one."""
    (x, y), first, last = edge_lines_mm(zone.whole), sum(zone.slab.free_edge), sum(zone.whole.free_edge)
    options = [(-FAR_MM, -FAR_MM), (x, -FAR_MM), (x, y)][first : last + 1]
    if len(options) == 1:
        return options[0]
    return min(options, key=lambda edges: perimeter_round(points, edges, distance_mm, square).length_mm)


def outer_perimeter(
    zone: Zone,
    legs: Legs,
    distance_mm: float,
    shadows: Shadows,
    square: bool = False,
    longest_mm: float = inf,
) -> Perimeter:
    """The perimeter outside the legs. Where that leaves the slab, the last of them are passed over.

    Further legs do not weaken a slab, so that errs on the safe side.
    """
    places = sorted(legs.places, key=lambda leg: leg.perimeter)

    def round_first(count: int) -> Perimeter:
        last = {leg.rail: leg.point_mm for leg in places if leg.perimeter < count}.values()
        return control_perimeter(
            zone, distance_mm, shadows, square=square, longest_mm=longest_mm, legs=last, across=True
        )

    if (whole := round_first(legs.perimeters)).fits:
        return whole
    for count in range(legs.perimeters - 1, 0, -1):
        if (found := round_first(count)).fits:
            fewer = (
                "the perimeter outside the legs would pass the slab's edges, so it counts no more than "
                f"that round the first {count} of their {legs.perimeters} perimeters"
            )
            # Between far legs less of a perimeter may count than between near ones.
            found = min(found, whole, key=lambda own: own.length_mm)
            return replace(found, warnings=(*found.warnings, fewer))
    raise NotApplicable("no control perimeter outside the legs fits between the slab's edges")


def _lit(line: Any, shadows: Shadows) -> Any:
    import shapely

    for middle, half in shadows.sectors:
        rim = [(FAR_MM * cos(middle + i * half), FAR_MM * sin(middle + i * half)) for i in (-1, 0, 1)]
        line = line.difference(shapely.Polygon([(0, 0), *rim]))
    return line


def share_kept(
    zone: Zone, distance_mm: float, shadows: Shadows, longest_mm: float = inf, across: bool = False
) -> float:
    """What the openings leave of the rounded perimeter at a distance from the zone's outline."""
    if not shadows.sectors:
        return 1.0
    return control_perimeter(zone, distance_mm, shadows, longest_mm=longest_mm, across=across).kept
