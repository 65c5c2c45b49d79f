"""The ATENA study, Buildings 14(5), 1251, 2024, and the three FRP codes as it applies them.

Equation numbers are those of that paper. Moments and free edges go through the eccentric shear model.
"""

from collections.abc import Callable
from dataclasses import replace
from math import cbrt, pi, sqrt

from ...specimens.connection import Connection
from ..codes.eccentric_shear import capacity_at
from ..geometry import (
    DRAWN,
    POSITIONS,
    aspect_ratio,
    is_round,
    rounded_perimeter_mm,
    shear_span_mm,
    square_perimeter_mm,
)
from ..inputs import aci_neutral_axis_ratio, least, modular_ratio, modulus_mpa, ratio, with_caps
from ..method import Capacity, Method, Ranges
from ..setback import on_least_section

_CSA_ALPHA = {"interior": 4, "edge": 3, "corner": 2}
_SQUARE = "takes the square perimeter of the ATENA study; the code rounds it, which gives up to a fifth less"


def _k(slab: Connection, fc_mpa: float) -> float:
    return cbrt(modulus_mpa(slab) * ratio(slab) * fc_mpa)


def post_cracking_stiffness_kn_per_mm(slab: Connection) -> float:
    """Eq. (1). It has no term for size: it was fitted to slabs with d = 130 mm and a/d = 6."""
    return 0.032 * (0.5931 * aspect_ratio(slab) + 9.649) * _k(slab, slab.fc_MPa)


def _eq_7(slab: Connection) -> float:
    return 0.0042 * (15.4 - aspect_ratio(slab))


def _eq_8(slab: Connection) -> tuple[float, tuple[str, ...]]:
    d = slab.d_mm
    x = (pi * (slab.c1_mm + d) if is_round(slab) else square_perimeter_mm(slab, d / 2)) / d
    warnings = ("Eq. 8 rises again beyond b0/d = 27.5, which is unsafe",) if x > 27.5 else ()
    return 6.4e-5 * (x**2 - 55 * x + 1500), warnings


def _eq_9(slab: Connection) -> float:
    return 0.00185 * (39 - shear_span_mm(slab) / slab.d_mm)


def atena_2024_eq_7(slab: Connection) -> Capacity:
    """Eq. (7), on the column's aspect ratio."""
    return capacity_at(slab, _eq_7(slab) * _k(slab, slab.fc_MPa), "Eq. 7")


def atena_2024_eq_8(slab: Connection) -> Capacity:
    """Eq. (8), on the perimeter over the depth. A round column enters it with its round perimeter."""
    factor, warnings = _eq_8(slab)
    return capacity_at(slab, factor * _k(slab, slab.fc_MPa), "Eq. 8", warnings)


def atena_2024_eq_9(slab: Connection) -> Capacity:
    """Eq. (9), on the shear span over the depth."""
    return capacity_at(slab, _eq_9(slab) * _k(slab, slab.fc_MPa), "Eq. 9")


def atena_2024(slab: Connection) -> Capacity:
    """The study's proposal: the least of Eqs. (7) to (9), with no cap on fc."""
    perimeter_term, warnings = _eq_8(slab)
    factor, governs = least(
        {"Eq. 7, column shape": _eq_7(slab), "Eq. 8, perimeter": perimeter_term, "Eq. 9, span": _eq_9(slab)}
    )
    stiffness = post_cracking_stiffness_kn_per_mm(slab)
    return capacity_at(slab, factor * _k(slab, slab.fc_MPa), governs, warnings, Kp_kN_per_mm=stiffness)


def csa_s806_12(slab: Connection) -> Capacity:
    """Eqs. (2) to (4), with the code's cap on fc and its size factor beyond d = 300 mm."""
    d = slab.d_mm
    factor, term = least(
        {
            "basic term": 0.056,
            "column shape": 0.028 * (1 + 2 / aspect_ratio(slab)),
            "perimeter": 0.147 * (0.19 + _CSA_ALPHA[slab.position] * d / square_perimeter_mm(slab, d / 2)),
        }
    )
    stress = factor * _k(slab, min(slab.fc_MPa, 60.0)) * min(300 / d, 1.0) ** 0.25
    caps = {"fc capped at 60 MPa": slab.fc_MPa > 60, "size factor": d > 300}
    return capacity_at(slab, stress, with_caps(term, caps))


def aci_440_15(slab: Connection) -> Capacity:
    """Eq. (5): ACI 440.1R-15."""
    return capacity_at(slab, 0.8 * sqrt(slab.fc_MPa) * aci_neutral_axis_ratio(slab), "0.8 k sqrt(fc)")


def jsce_1997(slab: Connection) -> Capacity:
    """Eq. (6). Its u is the column's perimeter within the slab.

    The paper puts the stress on the square perimeter of ACI 318. The code rounds the corners.
    """
    depth = (1000 / slab.d_mm) ** 0.25
    bars = cbrt(100 * ratio(slab) * modular_ratio(slab))
    column = 1 + 1 / (1 + 0.25 * square_perimeter_mm(slab, 0.0) / slab.d_mm)
    concrete = 0.2 * sqrt(slab.fc_MPa)
    stress = min(depth, 1.5) * min(bars, 1.5) * column * min(concrete, 1.2)
    caps = {
        "beta_d capped at 1.5": depth > 1.5,
        "beta_p capped at 1.5": bars > 1.5,
        "f_pcd capped at 1.2 MPa": concrete > 1.2,
    }
    d = slab.d_mm
    rounded = rounded_perimeter_mm(slab, d / 2) / square_perimeter_mm(slab, d / 2)
    rounded *= (1 + 1 / (1 + 0.25 * rounded_perimeter_mm(slab, 0.0) / d)) / column
    warnings = (_SQUARE if slab.concentric else _SQUARE + ", and has another rule for moments",)
    return capacity_at(slab, stress, with_caps("Eq. 6", caps), warnings, rounded_over_square=rounded)


def _method(
    name: str, title: str, eqs: str, function: Callable[[Connection], Capacity], ranges: Ranges, *uses: str
) -> Method:
    source, uses = f"Buildings 14(5), 1251, 2024, {eqs}", ("rho", "E_MPa", *uses)
    positions = ("interior", "edge") if name.startswith("atena") else POSITIONS
    return Method(
        name, title, source, "frp", function, positions=positions, moment=True, ranges=ranges, uses=uses
    )


_FITTED = {"beta_c": (1, 5), "b0/d": (13, 25.6), "a/d": (4, 12)}


def _with_aci_section(method: Method) -> Method:
    return replace(method, function=on_least_section(method.function), features=DRAWN)


METHODS = (
    _method("atena2024", "ATENA study, least of three", "Eqs. 7 to 9", atena_2024, _FITTED, "span1_mm"),
    _method("atena2024-eq7", "ATENA study, column shape", "Eq. 7", atena_2024_eq_7, _FITTED),
    _method("atena2024-eq8", "ATENA study, perimeter", "Eq. 8", atena_2024_eq_8, _FITTED),
    _method("atena2024-eq9", "ATENA study, span", "Eq. 9", atena_2024_eq_9, _FITTED, "span1_mm"),
    _with_aci_section(_method("csa-s806-12", "CSA S806-12", "Eqs. 2 to 4", csa_s806_12, {})),
    _with_aci_section(_method("aci440-15", "ACI 440.1R-15", "Eq. 5", aci_440_15, {}, "Ec_MPa")),
    _method("jsce-1997", "JSCE 1997, on a square perimeter", "Eq. 6", jsce_1997, {}),
)
