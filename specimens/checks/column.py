"""A column's outline, and its place in the slab."""

import math
from typing import Any

from ...files.errors import InputError
from ..details import Details
from ..outline import box_of, centroid_of, size_of, tidied
from ..parts import Point
from .limits import COLUMN, COORDINATE

OUTLINE = "column.outline_mm"
MOST_CORNERS = 100
NARROWEST_MM = 10.0


def check_outline(points: tuple[Point, ...], key: str = OUTLINE) -> None:
    import shapely

    def refuse(remedy: str) -> InputError:
        return InputError(key, [list(point) for point in points] if len(points) <= 8 else None, remedy)

    if len(points) > MOST_CORNERS + 1:
        raise refuse(f"has {len(points)} corners; give at most {MOST_CORNERS}")
    if not all(COORDINATE.holds(at) for point in points for at in point):
        raise refuse(f"must lie within {COORDINATE.high:g} mm of the column axis")
    corners = tidied(points)
    if len(corners) < 3 or not shapely.MultiPoint(corners).convex_hull.area:
        raise refuse("encloses nothing; give at least three corners, as [[x, y], ...]")
    column = shapely.Polygon(corners)
    if not column.is_valid:
        where = shapely.is_valid_reason(column).rpartition("[")[2].rstrip("]").split()
        place = ", ".join(f"{float(at):.4g}" for at in where)
        raise refuse(
            f"crosses or touches itself at ({place}); list the corners in their order round the column"
        )
    for size in size_of(corners):
        if not COLUMN.holds(size):
            raise refuse(
                f"is {size:g} mm across, and must be {COLUMN}; give mm, or use outline_m or outline_in"
            )
    core = column.buffer(-NARROWEST_MM / 2, join_style="mitre")
    if core.is_empty or core.geom_type != "Polygon":
        raise refuse(f"is in places less than {NARROWEST_MM:g} mm thick; check its corners")
    low, high = box_of(corners)
    if max(low) > 0 or min(high) < 0:
        x, y = centroid_of(corners)
        raise refuse(
            f"lies off the column axis, x = y = 0, on which the slab is centred; take {x:.6g} from each x "
            f"and {y:.6g} from each y"
        )


def column_key(details: Details, axis: int, known: dict[str, Any]) -> str:
    if OUTLINE in known:
        return OUTLINE
    return "column.c2_mm" if details.column_mm[axis] != details.column_mm[0] else "column.c1_mm"


def check_column(details: Details, known: dict[str, Any]) -> None:
    for axis, (side, size) in enumerate(zip(details.column_mm, details.size_mm, strict=True)):
        if side + details.d_mm > size and not (axis and details.strip):
            key = column_key(details, axis, known)
            remedy = f"leaves no slab round the column, as the slab is {size:g} mm that way; make it smaller"
            if axis and details.support_kind == "one-way":
                remedy += f", or give column.c2_mm = {size:g} for a strip or beam"
            raise InputError(key, known[key], remedy)
        room = min(details.high_mm[axis], details.reach_mm[axis]) - details.faces_mm[axis] - details.d_mm / 2
        if (setback := details.setback_mm[axis]) and -setback < room < 0:
            key = "column.setback_y_mm" if axis and setback != details.setback_mm[0] else "column.setback_mm"
            remedy = (
                "puts the column off the slab, or at its far support, since the slab's size and its span run "
                f"from the free edge; lengthen both, or give at most {math.floor(setback + room)}"
            )
            raise InputError(key, setback, remedy)
        if details.faces_mm[axis] > (high := details.high_mm[axis]):
            remedy = f"runs off the slab, which ends at {'xy'[axis]} = {high:g}; centre it on x = y = 0"
            raise InputError(OUTLINE, None, remedy)
