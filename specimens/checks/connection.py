"""The ranges of a connection's numbers, which follow from those of the specimen file."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, get_args

from ...files.errors import InputError
from ..details import CYLINDER_PER_CUBE
from ..model import Material
from .limits import LIMITS, Limit

if TYPE_CHECKING:
    from ..connection import Connection

# A file's range of depths also serves a mat near the loaded face; the tension bars lie in the far half.
_DEPTH, _THICKNESS = LIMITS["bars.depth_mm"], LIMITS["slab.thickness_mm"]
DEPTH = replace(_DEPTH.usual, low=_THICKNESS.usual.low / 2).widened(_THICKNESS.low, _DEPTH.high)


def _scaled(key: str, factor: float, *slips: tuple[str, float]) -> Limit:
    return replace(LIMITS[key].times(factor), slips=slips)


def _limits(material: str) -> dict[str, Limit]:
    """The ranges of the specimen file, in the units of a connection's fields."""
    shared = {
        "column.c1_mm": ("c1_mm", "c2_mm"),
        "slab.thickness_mm": ("h_mm",),
        "slab.length_mm": ("L1_mm", "L2_mm"),
        "supports.span1_mm": ("span1_mm", "span2_mm"),
        "column.setback_mm": ("setback_mm", "setback_y_mm"),
        "concrete.dg_mm": ("dg_mm",),
        "concrete.ft_MPa": ("ft_MPa",),
        "bars.depth_mm": ("d_far_mm",),
        "steel.fy_MPa": ("fy_MPa", "fy_y_MPa"),
        "frp.fu_MPa": ("ffu_MPa",),
    }
    # No slip of a unit makes a fraction too small or millimetres too many, so those ends are open.
    ratio = replace(_scaled("bars.ratio_pct", 0.01, ("per cent", 0.01)), low=1e-9)
    eccentricity = replace(LIMITS["column.eccentricity_mm"], high=1e12)
    from_cube = LIMITS["concrete.fcu_MPa"].times(CYLINDER_PER_CUBE)
    modulus = _scaled(f"{material}.E_GPa", 1000, ("GPa", 1000.0))
    return {name: LIMITS[key] for key, names in shared.items() for name in names} | {
        "d_mm": DEPTH,
        "fc_MPa": replace(LIMITS["concrete.fc_MPa"], low=from_cube.low),
        "eccentricity_mm": eccentricity,
        "eccentricity_y_mm": eccentricity,
        "Ec_MPa": _scaled("concrete.E_GPa", 1000, ("GPa", 1000.0)),
        "rho": ratio,
        "rho_y": ratio,
        "rho_far": replace(ratio, narrower=None),  # a light mat, taken over nearly the whole thickness
        "E_MPa": modulus,
        "E_y_MPa": modulus,
    }


_LIMITS = {
    material: [(name, limit, limit.usual.low, limit.usual.high) for name, limit in _limits(material).items()]
    for material in get_args(Material)
}
_REQUIRED = ("c1_mm", "d_mm", "fc_MPa", "eccentricity_mm", "eccentricity_y_mm", "setback_mm", "setback_y_mm")


def _checked_number(name: str, value: Any, limit: Limit) -> tuple[str, ...]:
    """Refuse an impossible value, and return the warning on an unusual one."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(f"{value:.12g}")
    except (TypeError, ValueError, OverflowError):
        raise InputError(name, value, "must be one number") from None
    if limit.usual.holds(number):
        return ()
    hints = limit.hints(number)[:1]
    if not limit.holds(number):
        raise InputError(name, value, "; ".join([f"is far outside the usual range of {limit.usual}", *hints]))
    return ("; ".join([f"{name} = {number:.4g} is outside the usual range of {limit.usual}", *hints]),)


def checked_numbers(slab: "Connection") -> tuple[str, ...]:
    """The same for all of a connection's."""
    unusual: tuple[str, ...] = ()
    for name, limit, low, high in _LIMITS[slab.material]:
        value = getattr(slab, name)
        if value is None:
            if name in _REQUIRED:
                raise InputError(name, None, "is missing; every method needs it")
        elif type(value) is not float or not (low <= value <= high or limit.usual.holds(value)):
            unusual += _checked_number(name, value, limit)
    return unusual
