"""Control perimeters and spans: in closed form, or drawn for a set-back column and for an outline."""

from math import inf, pi, sqrt

from ..specimens.connection import Connection
from ..specimens.outline import Corners
from ..specimens.parts import Point
from .inputs import need
from .method import NotApplicable
from .offsets import FAR_MM, Perimeter, elongation, perimeter_round

SIDE_PER_DIAMETER = sqrt(pi) / 2  # of the square with a round column's area
DRAWN = ("setback", "outline")  # the features whose perimeters have no closed form
POSITIONS = ("interior", "edge", "corner")
# How many column faces that run along x and along y, and how many corners, the slab surrounds.
_FACES = {"interior": (2, 2, 4), "edge": (2, 1, 2), "corner": (1, 1, 1)}


def sides_mm(slab: Connection) -> tuple[float, float]:
    """The column's sides; a round column becomes the square of equal area."""
    if slab.column_shape == "circular":
        return (slab.c1_mm * SIDE_PER_DIAMETER,) * 2
    return slab.column_mm


def corners_mm(slab: Connection) -> Corners:
    c1, c2 = sides_mm(slab)
    return slab.outline_mm or tuple((i * c1 / 2, j * c2 / 2) for i in (-1, 1) for j in (-1, 1))


def edge_lines_mm(slab: Connection) -> Point:
    """The x and the y of the free edges; far off where there is none."""
    sides = zip(zip(*corners_mm(slab), strict=True), slab.setbacks_mm, slab.free_edge, strict=True)
    x, y = (min(own) - setback if free else -FAR_MM for own, setback, free in sides)
    return x, y


def is_drawn(slab: Connection) -> bool:
    return slab.outline or slab.setback


def drawn(slab: Connection, distance_mm: float, square: bool = False, longest_mm: float = inf) -> Perimeter:
    """It runs on to each free edge, however far that is. `setback.py` says which of them count."""
    return perimeter_round(corners_mm(slab), edge_lines_mm(slab), distance_mm, square, longest_mm)


def run_on_mm(slab: Connection) -> Point:
    """The column's sides, lengthened to the free edges."""
    (c1, c2), (x, y) = sides_mm(slab), slab.setbacks_mm
    return c1 + x, c2 + y


def aspect_ratio(slab: Connection) -> float:
    """beta_c, the column's long side over its short side."""
    if slab.outline:
        return elongation(slab.outline_mm)
    c1, c2 = slab.column_mm
    return c1 / c2 if c1 > c2 else c2 / c1


def is_round(slab: Connection) -> bool:
    """Whether perimeters are circles. At a free edge a round column is taken as a square."""
    return slab.column_shape == "circular" and slab.position == "interior"


def square_perimeter_mm(slab: Connection, distance_mm: float) -> float:
    """A perimeter with square corners, as in ACI 318; round columns by the square of equal area."""
    if is_drawn(slab):
        return drawn(slab, distance_mm, square=True).length_mm
    c1, c2 = sides_mm(slab)
    along_x, along_y, corners = _FACES[slab.position]
    return along_x * c1 + along_y * c2 + 2 * corners * distance_mm


def rounded_perimeter_mm(slab: Connection, distance_mm: float, longest_side_mm: float = inf) -> float:
    """A perimeter with rounded corners, whose straight sides count up to `longest_side_mm`."""
    if is_round(slab):
        return pi * (slab.c1_mm + 2 * distance_mm)
    if is_drawn(slab):
        return drawn(slab, distance_mm, longest_mm=longest_side_mm).length_mm
    c1, c2 = sides_mm(slab)
    along_x, along_y, corners = _FACES[slab.position]
    straight = along_x * min(c1, longest_side_mm) + along_y * min(c2, longest_side_mm)
    return straight + corners * pi * distance_mm / 2


def has_long_side(slab: Connection) -> bool:
    """Whether a straight side of the column is longer than 3 d."""
    if is_drawn(slab):
        return (
            rounded_perimeter_mm(slab, slab.d_mm, 3 * slab.d_mm) < rounded_perimeter_mm(slab, slab.d_mm) - 1
        )
    return not is_round(slab) and max(sides_mm(slab)) > 3 * slab.d_mm


def column_radius_mm(slab: Connection) -> float:
    """The radius of the round column with the same perimeter."""
    return rounded_perimeter_mm(slab, 0.0) / (2 * pi)


def perimeter_eccentricity_mm(slab: Connection) -> tuple[float, float]:
    """M/V about the centroid of the rounded perimeter at d/2, along x and y."""
    if is_drawn(slab):
        x, y = drawn(slab, slab.d_mm / 2).centroid_mm
        return slab.eccentricity_mm - x, slab.eccentricity_y_mm - y
    if slab.position == "interior":
        return slab.eccentricity_mm, slab.eccentricity_y_mm
    c1, c2 = sides_mm(slab)
    radius = slab.d_mm / 2
    arc, length = pi * radius / 2, rounded_perimeter_mm(slab, radius)

    def centroid(along: float, across: float, arcs: int) -> float:
        return (across * (along / 2 + radius) + arcs * (arc * along / 2 + radius**2)) / length

    if slab.position == "edge":
        return slab.eccentricity_mm - centroid(c1, c2, 2), slab.eccentricity_y_mm
    return slab.eccentricity_mm - centroid(c1, c2, 1), slab.eccentricity_y_mm - centroid(c2, c1, 1)


def perimeter_widths_mm(slab: Connection) -> tuple[float, float]:
    """The overall size along x and y of the perimeter at d/2."""
    c1, c2 = slab.column_mm if is_round(slab) else run_on_mm(slab)
    free_x, free_y = slab.free_edge
    return c1 + slab.d_mm / (2 if free_x else 1), c2 + slab.d_mm / (2 if free_y else 1)


def reach_mm(slab: Connection) -> tuple[float, float]:
    shear_span_mm(slab)  # it refuses a slab that has none
    assert slab.reach_mm
    return slab.reach_mm


def shear_span_mm(slab: Connection) -> float:
    if (span := need(slab.shear_span_mm, "the span")) <= 0:
        raise NotApplicable("the column reaches the supports")
    return span


def slab_size_mm(slab: Connection) -> tuple[float, float, tuple[str, ...]]:
    """The size of the slab round an interior column, and a warning where it had to be assumed."""
    x, y = reach_mm(slab)
    if slab.continuous:
        return 2 * x, 2 * y, ()
    if slab.L1_mm is None:
        return 2 * x, 2 * y, ("the slab's size is not given; it is assumed to end at the supports",)
    return slab.L1_mm, (slab.L2_mm if slab.slab_shape == "rectangular" else None) or slab.L1_mm, ()


def radii_mm(slab: Connection) -> tuple[float, float, float, tuple[str, ...]]:
    """rc, rq and rs: column, supports and outline of the equivalent round slab, and any warnings."""
    if slab.support_shape == "one-way":
        raise NotApplicable("needs supports all round the column; this slab spans one way")
    x, y = reach_mm(slab)
    length, width, warnings = slab_size_mm(slab)
    rc, rq = column_radius_mm(slab), sqrt(x * y)
    if rq <= rc:
        raise NotApplicable("the column reaches the supports")
    if max(x, y) > 1.5 * min(x, y):
        warnings += ("the spans differ by more than half, but the slab is taken as round",)
    return rc, rq, sqrt(length * width) / 2, warnings
