"""Where the supports lie. Files, rows of tables and the formulas all take these rules from here."""

import math

from .model import Position, SlabShape, Specimen, SupportKind
from .parts import Point


def is_strip(specimen: Specimen) -> bool:
    """A one-way slab that is loaded across its whole width: a strip or a beam. It need not be checked."""
    slab, column = specimen.slab, specimen.column
    if specimen.supports.kind != "one-way" or column.shape == "circular":
        return False
    return math.isclose(column.c2_mm or column.c1_mm or math.nan, slab.width_mm or slab.length_mm or math.nan)


def free_edge_of(position: Position) -> tuple[bool, bool]:
    """Whether the column is flush with the -x and with the -y edge."""
    return position != "interior", position == "corner"


def usual_supports(slab_shape: SlabShape, counted: bool) -> SupportKind:
    """`counted` says that bearings are counted or listed."""
    return "bearings" if counted else "edges" if slab_shape == "rectangular" else "ring"


def reach_of(span1_mm: float, span2_mm: float | None, column_mm: Point, free: tuple[bool, bool]) -> Point:
    """From the column axis to the supports' centre lines. A span across a free edge starts at that edge."""
    x = span1_mm - column_mm[0] / 2 if free[0] else span1_mm / 2
    return x, x if span2_mm is None else span2_mm - column_mm[1] / 2 if free[1] else span2_mm / 2


def shear_span_of(reach_mm: Point, column_mm: Point, one_way: bool) -> float:
    """The shortest way from the column face to a support."""
    x, y = reach_mm[0] - column_mm[0] / 2, reach_mm[1] - column_mm[1] / 2
    return x if one_way else min(x, y)
