"""ACI 318-19 and ACI 440.11-22: nominal two-way shear strength of normal-weight concrete, phi = 1."""

from math import inf, sqrt

from ...specimens.connection import Connection
from ...specimens.legs import Legs
from ..detailing import Detailing
from ..geometry import DRAWN, POSITIONS, aspect_ratio, square_perimeter_mm
from ..inputs import N_PER_KN, aci_neutral_axis_ratio, least, need, with_caps
from ..method import Capacity, Method
from ..papers.theodorakopoulos2008 import IGNORES_STIFFNESS
from ..perimeters import Shadows, control_perimeter, outer_perimeter, shadows_of
from ..setback import on_least_section
from ..shear_reinforcement import reinforced, smeared_area_mm2, steel_legs
from ..zones import ZONED, Zone, weakest_zone
from .eccentric_shear import capacity_at, peak_stress_on

_ALPHA_S = {"interior": 40, "edge": 30, "corner": 20}
GREATEST_ROOT_FC = 8.3
GREATEST_LEG_STRESS_MPA = 420.0  # Table 20.2.2.4(a)


def _size_factor(slab: Connection) -> float:
    return min(sqrt(2 / (1 + 0.004 * slab.d_mm)), 1.0)


def _capacity(slab: Connection, factor: float, term: str) -> Capacity:
    size_factor, root_fc = _size_factor(slab), sqrt(slab.fc_MPa)
    stress = factor * size_factor * min(root_fc, GREATEST_ROOT_FC)
    caps = {"sqrt(fc) capped at 8.3 MPa": root_fc > GREATEST_ROOT_FC, "size factor": size_factor < 1}
    return capacity_at(slab, stress, with_caps(term, caps))


def _concrete_factor(slab: Connection) -> tuple[float, str]:
    """Table 22.6.5.2, in its SI constants."""
    depth_ratio = slab.d_mm / square_perimeter_mm(slab, slab.d_mm / 2)
    terms = {
        "basic term": 0.33,
        "column shape": 0.17 * (1 + 2 / aspect_ratio(slab)),
        "perimeter": 0.083 * (2 + _ALPHA_S[slab.position] * depth_ratio),
    }
    return least(terms)


def aci_318_19(slab: Connection) -> Capacity:
    return weakest_zone(slab, _in_zone) if slab.features else _capacity(slab, *_concrete_factor(slab))


def _shadows(zone: Zone, beyond_mm: float = 0.0) -> Shadows:
    """22.6.4.3. An opening within 4d is within 4h, whatever the thickness."""
    slab = zone.slab
    near = all(zone.gap_mm(hole) <= 4 * slab.d_mm + beyond_mm for hole in zone.whole.openings)
    reach = inf if near else 4 * need(slab.h_mm, "the slab's thickness") + beyond_mm
    return shadows_of(zone, reach, "4h from the loaded area")


def _in_zone(zone: Zone) -> Capacity:
    """22.6.4: the section at d/2 from the column or the drop panel, less what openings hide."""
    zone = zone.with_least_perimeter(0.5, square=True)
    slab, shadows = zone.slab, _shadows(zone)
    found = _capacity(slab, *_concrete_factor(slab))
    load, warnings, values = found.V_kN, found.warnings + shadows.warnings, dict(found.values)
    if shadows.sectors:
        section = control_perimeter(zone, slab.d_mm / 2, shadows, square=True)
        b0, beta = section.length_mm, peak_stress_on(section, zone.whole, slab.d_mm)
        load, warnings = values["v_MPa"] * b0 * slab.d_mm / beta / N_PER_KN, shadows.warnings
        values = {"v_MPa": values["v_MPa"], "b0_mm": b0, "beta": beta}
        if slab.concentric and beta > 1.01:
            warnings += (f"the cut section is off the column's axis, which divides the load by {beta:.2f}",)
    if zone.whole.band:
        warnings += ("the code has no term for the flexural bars, so their band changes nothing",)
    plain = Capacity(load, found.governs, warnings, values)
    legs = steel_legs(zone.whole)
    return _with_legs(zone, legs, plain, shadows) if legs else plain


def _with_legs(zone: Zone, legs: Legs, plain: Capacity, shadows: Shadows) -> Capacity:
    """Tables 22.6.6.1 and 22.6.6.3, with Eqs. (22.6.7.2) and (22.6.8.2)."""
    slab, d, studs = zone.slab, zone.slab.d_mm, legs.kind == "studs"
    root_fc, size_factor = min(sqrt(slab.fc_MPa), GREATEST_ROOT_FC), _size_factor(slab)
    kn_per_mpa = plain.V_kN / plain.values["v_MPa"]
    force = smeared_area_mm2(legs, shadows, d, d) * min(legs.fy_MPa, GREATEST_LEG_STRESS_MPA)
    v_s = force / (plain.values["b0_mm"] * d)
    if studs:
        v_c = min(0.25, _concrete_factor(slab)[0]) * size_factor * root_fc
    else:  # 22.6.6.2 lifts the size factor
        v_c = 0.17 * root_fc * (1.0 if v_s >= 0.17 * root_fc else size_factor)
    outer = outer_perimeter(zone, legs, d / 2, _shadows(zone, legs.last_mm), square=True)
    outside = 0.17 * size_factor * root_fc * outer.length_mm * d / peak_stress_on(outer, zone.whole, d)
    within, outside = (v_c + v_s) * kn_per_mpa, outside / N_PER_KN
    crushing = (0.66 if studs else 0.5) * sqrt(slab.fc_MPa) * kn_per_mpa
    wide = studs and min(within, outside, crushing) <= 0.5 * sqrt(slab.fc_MPa) * kn_per_mpa  # Table 8.7.7.1.2
    warnings = outer.warnings + Detailing(  # Tables 8.7.6.3 and 8.7.7.1.2, and 22.6.7.1
        code="ACI 318-19",
        first=(0.0, 0.5),
        spacing=0.75 if wide else 0.5,
        gap=2.0,
        gap_perimeters=1,
        least_d_mm=0.0 if studs else 150.0,
        thickest_mm=inf if studs else d / 16,
        headed=True,
    ).warnings(zone.whole, legs)
    if studs and v_s < 0.17 * root_fc:
        warnings += ("the studs are fewer than the least of 22.6.8.3",)
    return reinforced(plain, within, outside, crushing, warnings, v_s_MPa=v_s, b_out_mm=outer.length_mm)


def aci_440_22(slab: Connection) -> Capacity:
    """Section 22.6.5 of the code for glass FRP bars."""
    cracked = 0.83 * aci_neutral_axis_ratio(slab)
    return _capacity(slab, max(cracked, 0.13), "0.83 kcr" if cracked >= 0.13 else "lower limit 0.13")


METHODS = (
    Method(
        name="aci318-19",
        title="ACI 318-19",
        source="ACI 318-19, 22.6 and 8.4.4.2",
        bars="steel",
        on_frp=IGNORES_STIFFNESS,
        function=aci_318_19,
        positions=POSITIONS,
        moment=True,
        features=(*ZONED, *DRAWN),
        ranges={"fc_MPa": (17, inf)},
    ),
    Method(
        name="aci440-22",
        title="ACI 440.11-22, glass FRP",
        source="ACI CODE-440.11-22, 22.6.5",
        bars="frp",
        function=on_least_section(aci_440_22),
        features=DRAWN,
        positions=POSITIONS,
        moment=True,
        ranges={"fc_MPa": (21, inf), "E_GPa": (44.8, 70)},
        uses=("rho", "E_MPa", "Ec_MPa"),
    ),
)
