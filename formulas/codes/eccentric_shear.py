"""The eccentric shear stress model of ACI 318, which CSA S806 shares and the ATENA study applies to JSCE.

A share gamma_v of the moment about the centroid of the section at d/2 adds a linearly varying stress.
"""

from math import dist, sqrt

from ...specimens.connection import Connection
from ..edges import square_fitting_mm
from ..geometry import drawn, is_drawn, sides_mm, square_perimeter_mm
from ..inputs import N_PER_KN
from ..method import Capacity, NotApplicable
from ..offsets import Perimeter


def _gamma_v(along: float, across: float) -> float:
    return 1 - 1 / (1 + 2 / 3 * sqrt(along / across))


def peak_stress_factor(slab: Connection, principal_axes: bool = True) -> float:
    """The greatest shear stress on the critical section over the mean, V/(b0 d).

    Without `principal_axes` a corner's product of inertia is left out, as many hand calculations do.
    """
    if slab.concentric:
        return 1.0
    if is_drawn(slab):
        return peak_stress_on(drawn(slab, slab.d_mm / 2, square=True), slab, slab.d_mm)
    (c1, c2), d = sides_mm(slab), slab.d_mm
    free_x, free_y = slab.free_edge
    b1, b2 = c1 + d / (2 if free_x else 1), c2 + d / (2 if free_y else 1)
    high_x, j_x, moment_x = _about_axis(b1, b2, d, free_x, free_y, slab.eccentricity_mm)
    high_y, j_y, moment_y = _about_axis(b2, b1, d, free_y, free_x, slab.eccentricity_y_mm)
    low_x, low_y = high_x - b1, high_y - b2
    corners = [(high_x, high_y), (high_x, low_y), (low_x, high_y)]
    j_xy = 0.0
    if free_y:  # an L-shaped section, whose principal axes are inclined
        j_xy = principal_axes * d * (b1 * (high_x - b1 / 2) * high_y + b2 * high_x * (high_y - b2 / 2))
    else:
        corners.append((low_x, low_y))
    determinant = j_x * j_y - j_xy**2
    slope_x = (moment_x * j_y - moment_y * j_xy) / determinant
    slope_y = (moment_y * j_x - moment_x * j_xy) / determinant
    return 1 + square_perimeter_mm(slab, d / 2) * d * max(slope_x * x + slope_y * y for x, y in corners)


def _about_axis(
    along: float, across: float, d: float, open_end: bool, open_side: bool, eccentricity: float
) -> tuple[float, float, float]:
    """Along one axis: from the centroid to the section's inner end, J, and gamma_v M/V about the centroid."""
    sides, ends = (1 if open_side else 2), (1 if open_end else 2)
    to_centroid = sides * along**2 / 2 / (sides * along + ends * across) if open_end else along / 2
    to_column_axis = along / 2 + (d / 4 if open_end else 0.0)
    side_j = along * d * ((along**2 + d**2) / 12 + (along / 2 - to_centroid) ** 2)
    j = sides * side_j + ends * across * d * to_centroid**2
    return to_centroid, j, _gamma_v(along, across) * (eccentricity - (to_column_axis - to_centroid))


def peak_stress_on(section: Perimeter, whole: Connection, d_mm: float) -> float:
    """The same factor on any section of straight pieces, with the moment taken about its own centroid."""
    b0, (x0, y0) = section.length_mm, section.cut_centroid_mm
    pieces = [[(x - x0, y - y0) for x, y in piece] for piece in section.pieces]
    j_x = j_y = j_xy = 0.0  # each over d
    for (xa, ya), (xb, yb) in pieces:
        length, x, y, dx, dy = dist((xa, ya), (xb, yb)), (xa + xb) / 2, (ya + yb) / 2, xb - xa, yb - ya
        own = (1 + (d_mm / length) ** 2) / 12  # the second term is the b d^3/12 of Jc
        j_x += length * (x * x + own * dx * dx)
        j_y += length * (y * y + own * dy * dy)
        j_xy += length * (x * y + own * dx * dy)
    determinant = j_x * j_y - j_xy**2
    if determinant <= 1e-9 * (j_x + j_y) ** 2:
        raise NotApplicable("the openings leave one straight side, which cannot take the moment")
    b1, b2 = section.widths_mm
    moment_x = _gamma_v(b1, b2) * (whole.eccentricity_mm - x0)
    moment_y = _gamma_v(b2, b1) * (whole.eccentricity_y_mm - y0)
    slope_x = (moment_x * j_y - moment_y * j_xy) / determinant
    slope_y = (moment_y * j_x - moment_x * j_xy) / determinant
    return 1 + b0 * max(slope_x * x + slope_y * y for piece in pieces for x, y in piece)


def capacity_at(
    slab: Connection, stress_mpa: float, governs: str, warnings: tuple[str, ...] = (), **values: float
) -> Capacity:
    """The column load at which the greatest stress on the section at d/2 reaches `stress_mpa`."""
    b0, factor = square_fitting_mm(slab), peak_stress_factor(slab)
    load_kn = stress_mpa * b0 * slab.d_mm / factor / N_PER_KN
    if slab.position == "corner" and not is_drawn(slab):
        values["beta_xy_axes"] = simpler = peak_stress_factor(slab, principal_axes=False)
        if abs(factor / simpler - 1) > 0.02:
            warnings += (
                "the peak stress at a corner is taken about the section's principal axes; about x and y, as "
                f"in many hand calculations, the load would be {factor / simpler:.2f} times this",
            )
    elif slab.position == "corner":
        warnings += ("the peak stress at a corner is taken about the section's principal axes",)
    return Capacity(load_kn, governs, warnings, {"v_MPa": stress_mpa, "b0_mm": b0, "beta": factor, **values})
