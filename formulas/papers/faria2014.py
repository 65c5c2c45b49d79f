"""Faria, Einpaul, Ramos, Fernandez Ruiz and Muttoni 2014, Construction and Building Materials 73, 366-377.

The critical shear crack theory for a steel-reinforced slab with FRP bonded to its tension face.
"""

from collections.abc import Callable
from functools import partial
from math import pi
from typing import Protocol

from ...specimens.connection import Connection
from ...specimens.spans import ZERO_MOMENT_PER_BAY
from ..geometry import column_radius_mm, radii_mm
from ..inputs import N_PER_KN, aggregate_mm, ratio
from ..method import Capacity, Curve, Method, NotApplicable
from ..roots import root
from .bonded_frp import BondedFrp, bonded_frp
from .csct import CURVE_STEPS, USUAL_ROTATION, failure_criterion
from .sections import PlainSection, equivalent_depth_mm, plain_section

LIGHT_SAGGING_RATIO = 0.002  # about the least that codes allow; more makes the slab stronger
_POINTS_PER_BAND = 32
_TOLERANCE = 1e-7


class _Slab(Protocol):
    def state(self, rotation: float) -> tuple[float, float]: ...
    def bond(self, frp: BondedFrp, r0: float, rotation: float) -> None: ...
    def frp_curvature(self) -> float: ...


class IsolatedSlab:
    """Eq. (4): a cone outside the critical shear crack at r0 and a sphere inside it."""

    def __init__(self, section: PlainSection, rc: float, r0: float, rq: float, rs: float) -> None:
        self._section, self._r0, self._rs, self._lever = section, r0, rs, rq - rc
        self._frp: BondedFrp | None = None
        self._rings: list[tuple[float, float]] = []  # radius and width of the FRP
        self._bonded_at = self._rotation = 0.0

    def bond(self, frp: BondedFrp, r0: float, rotation: float) -> None:
        """Bond the FRP to the slab as it stands at `rotation`."""
        self._frp, self._bonded_at = frp, rotation
        rings = [(r0, frp.width_mm(0.0, r0))]
        for start, end in frp.bands_mm:
            inner = max(start, r0)
            width = (end - inner) / _POINTS_PER_BAND
            rings += [(inner + (index + 0.5) * width, width) for index in range(_POINTS_PER_BAND)]
        self._rings = [ring for ring in rings if ring[1] > 0]

    def state(self, rotation: float) -> tuple[float, float]:
        """The column load in N and the slab's rotation."""
        self._rotation = rotation
        moment = self._section.across(rotation, self._r0, self._rs)
        if self._frp:
            gain = self._frp.section.gain
            moment += sum(width * gain(rotation / r, self._bonded_at / r) for r, width in self._rings)
        return 2 * pi * moment / self._lever, rotation

    def frp_curvature(self) -> float:
        """The greatest curvature under the FRP since bonding, in the last state."""
        return max(self._rotation - self._bonded_at, 0.0) / self._rings[0][0]


def _model(slab: Connection, section: PlainSection, r0: float) -> tuple[_Slab, float, tuple[str, ...]]:
    """The slab before it is strengthened, its radius, and what was assumed."""
    rc, rq, rs, warnings = radii_mm(slab)
    if not slab.continuous:
        return IsolatedSlab(section, rc, r0, rq, rs), rs, warnings
    from .continuous_slab import ContinuousSlab  # NumPy is slow to import and needed only here

    spacing = rq / ZERO_MOMENT_PER_BAY
    warnings += (f"taken as part of a uniformly loaded flat slab with columns {spacing:.0f} mm apart",)
    if slab.rho_far is None:
        warnings += (f"the sagging bars are not given as second_bars; {LIGHT_SAGGING_RATIO:.1%} is assumed",)
    sagging = plain_section(slab, slab.rho_far or LIGHT_SAGGING_RATIO, slab.d_far_mm or slab.d_mm)
    return ContinuousSlab(section, sagging, rc, spacing / 2), spacing / 2, warnings


def _curve(model: _Slab, last: float, bonded_at: float = 0.0) -> Curve:
    steps = {last * (step / CURVE_STEPS) ** 2 for step in range(CURVE_STEPS + 1)} | {bonded_at}
    return tuple((psi, load / N_PER_KN) for load, psi in map(model.state, sorted(steps)))


def faria_2014(slab: Connection) -> Capacity:
    """Where Eq. (4), or Appendix C for a continuous slab, meets Eq. (2). Debonding is not modelled."""
    d = slab.d_mm
    dg, assumed = aggregate_mm(slab)
    section = plain_section(slab, ratio(slab), d)
    r0 = column_radius_mm(slab) + d
    model, radius, warnings = _model(slab, section, r0)
    frp = bonded_frp(slab, r0, radius)
    resistance = failure_criterion(slab, dg, d)

    def excess(rotation: float) -> float:
        load, psi = model.state(rotation)
        return load - resistance(psi)

    last = root(excess, USUAL_ROTATION / 2, _TOLERANCE)
    load, psi = model.state(last)
    yielded = model.state(1.05 * last)[0] < 1.0005 * load  # the curve has reached its plateau
    values = {"psi_rad": psi, "d_eq_mm": d}
    plain = Capacity(
        load / N_PER_KN,
        "flexure" if yielded else "punching",
        warnings + assumed,
        values,
        partial(_curve, model, last),
    )
    if frp is None:
        return plain
    return _strengthened(slab, _model(slab, section, r0)[0], frp, r0, plain, last)


def _strengthened(
    slab: Connection, model: _Slab, frp: BondedFrp, r0: float, plain: Capacity, plain_rotation: float
) -> Capacity:
    if frp.bonded_at_kn >= plain.V_kN:
        raise NotApplicable(
            f"the slab fails at {plain.V_kN:.0f} kN, before the FRP is bonded at {frp.bonded_at_kn:g} kN"
        )
    dg, _ = aggregate_mm(slab)
    bonded_at = 0.0
    if frp.bonded_at_kn > 0:
        bonded_at = root(
            lambda at: model.state(at)[0] / N_PER_KN - frp.bonded_at_kn, plain_rotation, _TOLERANCE
        )
    psi_bonded = model.state(bonded_at)[1]
    model.bond(frp, r0, bonded_at)

    def depth_mm(psi: float) -> float:
        # Eq. (3) weights the layers by their forces, and FRP bonded under load has missed some strain.
        # Without this a slab bonded just short of failure would gain strength from FRP that carries nothing.
        active = max(1 - psi_bonded / psi, 0.0) if psi else 0.0
        return equivalent_depth_mm(slab, active * frp.crossing_n_per_mm)

    def strain() -> float:
        return model.frp_curvature() * frp.section.frp_lever_mm  # Eq. (6)

    def excess(depth: Callable[[float], float], rotation: float) -> float:
        load, psi = model.state(rotation)
        return max(load / failure_criterion(slab, dg, depth(psi))(psi), strain() / frp.rupture_strain) - 1

    on_ds, _ = model.state(root(partial(excess, lambda _: slab.d_mm), plain_rotation, _TOLERANCE))
    last = root(partial(excess, depth_mm), plain_rotation, _TOLERANCE)
    load, psi = model.state(last)
    ruptured = strain() >= 0.999 * frp.rupture_strain
    warnings = plain.warnings + frp.warnings
    if ruptured and load / N_PER_KN < plain.V_kN:
        governs = f"{plain.governs} of the bare slab, after FRP rupture"
        return Capacity(plain.V_kN, governs, warnings, plain.values, plain.trace)
    warnings += (f"debonding is not checked; the FRP reaches a strain of {strain():.2%}",)
    values = {
        "psi_rad": psi,
        "d_eq_mm": depth_mm(psi),
        "frp_microstrain": 1e6 * strain(),
        "V_unstrengthened_kN": plain.V_kN,
        "V_with_ds_kN": max(on_ds / N_PER_KN, plain.V_kN),  # by Eq. (1), with no gain in depth
    }
    governs = "FRP rupture" if ruptured else "punching"
    return Capacity(load / N_PER_KN, governs, warnings, values, partial(_curve, model, last, bonded_at))


METHODS = (
    Method(
        name="faria2014",
        title="Critical shear crack theory with bonded FRP",
        source="Faria et al. 2014, Eqs. 1 to 6, Appendices B and C",
        bars="steel",
        function=faria_2014,
        strengthened=True,
        ranges={"d_mm": (80, 250), "fc_MPa": (22, 45), "rho_pct": (0.3, 1.25)},
        uses=(
            *("rho", "E_MPa", "fy_MPa", "dg_mm", "h_mm", "Ec_MPa", "ft_MPa"),
            *("span1_mm", "L1_mm", "strengthening"),
        ),
        closed_form=False,
    ),
)
