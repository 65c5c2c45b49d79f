"""EN 1992-1-1 of 2004 and of 2023, with fck = fc and every partial factor 1."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import cbrt, dist, hypot, pi, sqrt

from ...specimens.connection import Connection
from ...specimens.legs import Legs
from ..detailing import Detailing, perimeters_within, widest_gap
from ..edges import rounded_fitting_mm, strip_sections_mm
from ..geometry import (
    DRAWN,
    POSITIONS,
    drawn,
    has_long_side,
    is_round,
    perimeter_eccentricity_mm,
    perimeter_widths_mm,
    reach_mm,
    rounded_perimeter_mm,
    run_on_mm,
    sides_mm,
)
from ..inputs import N_PER_KN, aggregate_mm, least, steel_ratio, with_caps
from ..method import Capacity, Method, NotApplicable
from ..perimeters import outer_perimeter, shadows_of, share_kept
from ..roots import root
from ..shear_reinforcement import CRUSHING, reinforced, smeared_area_mm2, steel_legs
from ..zones import OUTSIDE, ZONED, Zone, varied, weakest_zone

_TABLE_6_1 = ((0.5, 0.45), (1.0, 0.60), (2.0, 0.70), (3.0, 0.80))
GREATEST_GAIN_2004 = 1.5  # k_max of the 2014 amendment
LEAST_BETA_2023 = 1.05
_RUN_ON = "the code draws the reduced perimeter only for a flush column; here the sides run on to the edge"
_ACROSS = "the perimeter at 2d ends at the slab's unsupported edges, as two sections across the slab"


def _moment_share(side_ratio: float) -> float:
    """k of Table 6.1, interpolated."""
    for (low, at_low), (high, at_high) in pairwise(_TABLE_6_1):
        if side_ratio <= high:
            return at_low + (at_high - at_low) * max(side_ratio - low, 0.0) / (high - low)
    return _TABLE_6_1[-1][1]


def _outline_beta(slab: Connection, u1: float) -> float:
    """Eqs. (6.39) and (6.40), about the axis of the resultant moment."""
    ex, ey = slab.eccentricity_mm, slab.eccentricity_y_mm
    if not (e := hypot(ex, ey)):
        return 1.0
    w1 = 0.0
    for piece in drawn(slab, 2 * slab.d_mm).pieces:
        a, b = ((x * ex + y * ey) / e for x, y in piece)
        w1 += dist(*piece) * (abs(a + b) if a * b >= 0 else (a * a + b * b) / abs(a - b)) / 2
    along, across = ([x * a + y * b for x, y in slab.outline_mm] for a, b in ((ex, ey), (ey, -ex)))
    return 1 + _moment_share((max(along) - min(along)) / (max(across) - min(across))) * e * u1 / w1


def _interior_beta(slab: Connection, u1: float) -> float:
    """Eqs. (6.39) and (6.41) for one moment, (6.42) for a round column and (6.43) for two moments."""
    (c1, c2), d = slab.column_mm, slab.d_mm
    ex, ey = slab.eccentricity_mm, slab.eccentricity_y_mm
    if slab.outline:
        return _outline_beta(slab, u1)
    if is_round(slab):
        return 1 + 0.6 * pi * hypot(ex, ey) / (c1 + 4 * d)
    if ex and ey:
        return 1 + 1.8 * hypot(ex / (c2 + 4 * d), ey / (c1 + 4 * d))
    if ey:
        c1, c2 = c2, c1
    w1 = c1**2 / 2 + c1 * c2 + 4 * c2 * d + 16 * d**2 + 2 * pi * d * c1
    return 1 + _moment_share(c1 / c2) * abs(ex + ey) * u1 / w1


def _edge_beta(slab: Connection, u1: float) -> float:
    """Eqs. (6.44) to (6.46), on the reduced perimeter."""
    (c1, c2), d = run_on_mm(slab), slab.d_mm
    if slab.outline:
        raise NotApplicable("has a reduced perimeter at a free edge only for a rectangular or round column")
    if slab.eccentricity_mm < 0 or (slab.position == "corner" and slab.eccentricity_y_mm < 0):
        raise NotApplicable("the reduced perimeter holds only for an eccentricity towards the slab")
    if slab.position == "corner":
        return u1 / (min(c1 / 2, 1.5 * d) + min(c2 / 2, 1.5 * d) + pi * d)
    reduced = 2 * min(c1 / 2, 1.5 * d) + c2 + 2 * pi * d
    w1 = c2**2 / 4 + c1 * c2 + 4 * c1 * d + 8 * d**2 + pi * d * c2
    return u1 / reduced + _moment_share(c1 / (2 * c2)) * u1 / w1 * abs(slab.eccentricity_y_mm)


def ec2_2004(slab: Connection) -> Capacity:
    return weakest_zone(slab, _in_zone_2004) if slab.features else _concrete_2004(slab)


def _concrete_2004(slab: Connection, kept: float = 1.0, kept_at_column: float = 1.0) -> Capacity:
    """Eq. (6.47) on the perimeter at 2d, and Eq. (6.53) at the column with the 0.4 of the 2014 amendment.

    Openings leave the `kept` shares of the two perimeters.
    """
    fc, d, rho = slab.fc_MPa, slab.d_mm, steel_ratio(slab)
    k = min(1 + sqrt(200 / d), 2.0)
    usual, floor = 0.18 * k * cbrt(100 * min(rho, 0.02) * fc), 0.035 * k**1.5 * sqrt(fc)
    stress, u1 = max(usual, floor), rounded_perimeter_mm(slab, 2 * d)
    warnings: tuple[str, ...] = ()
    # 6.4.2(4). The stress is that of a beam too, so it holds on sections right across a strip.
    if (across := strip_sections_mm(slab, u1, 2 * d)) < u1:
        kept, warnings = min(kept, across / u1), (_ACROSS,)
    if slab.position == "interior":
        beta, u0 = 1.0 if slab.concentric else _interior_beta(slab, u1), rounded_perimeter_mm(slab, 0.0)
    else:
        c1, c2 = sides_mm(slab)
        beta = _edge_beta(slab, u1)
        u0 = c2 + min(3 * d, 2 * c1) if slab.position == "edge" else min(3 * d, c1 + c2)
        warnings = ("the moment across a free edge does not enter; check that the slab can transfer it",)
        warnings += (_RUN_ON,) * slab.setback
    caps = {"k capped at 2": d < 200, "rho capped at 2 %": rho > 0.02}
    term, scale = (
        with_caps("perimeter at 2d" if usual >= floor else "least stress v_min", caps),
        d / beta / N_PER_KN,
    )
    crushing = 0.4 * 0.6 * (1 - fc / 250) * fc * kept_at_column * u0 * scale
    values = {"v_MPa": stress, "u_mm": kept * u1, "beta": beta, "V_crushing_kN": crushing}
    return Capacity(*least({term: stress * kept * u1 * scale, CRUSHING: crushing}), warnings, values)


def _as_the_code_takes_it(zone: Zone) -> Zone:
    """A short rectangular head counts as a round one: Eqs. (6.34) and (6.35).

    At a free edge it is the eccentricity about the column, not the panel, that must point into the slab.
    """
    whole, panel = zone.whole, zone.whole.panel
    if panel and zone.slab.position != "interior":
        moments = {"eccentricity_mm": whole.eccentricity_mm, "eccentricity_y_mm": whole.eccentricity_y_mm}
        return replace(zone, slab=varied(zone.slab, **moments))
    if panel and zone.name == OUTSIDE and panel.shape == "rectangular":
        l1, l2 = sorted(panel.size_mm)
        if (
            max(size - side for size, side in zip(panel.size_mm, whole.column_mm, strict=True))
            < 4 * panel.depth_mm
        ):
            diameter = 2 * min(0.56 * sqrt(l1 * l2), 0.69 * l1)
            return replace(
                zone, slab=varied(zone.slab, column_shape="circular", c1_mm=diameter, c2_mm=diameter)
            )
    return zone


def _detailing(code: str, legs: Legs, d_mm: float) -> Detailing:
    """9.3.2(1) and 9.4.3 of 2004; 12.4.2 and 12.5.1 of 2023. Beyond 2d, gaps shorten the outer perimeter."""
    near = perimeters_within(legs, 2 * d_mm)
    return Detailing(code=code, first=(0.3, 0.5), spacing=0.75, gap=1.5, gap_perimeters=near, least_h_mm=200)


def _detailing_2004(slab: Connection, legs: Legs) -> tuple[str, ...]:
    rules = _detailing("EN 1992-1-1:2004", legs, slab.d_mm)
    warnings, (gap_mm, _) = rules.warnings(slab, legs), widest_gap(slab, legs, rules.gap_perimeters)
    least_mm2 = 0.08 * sqrt(slab.fc_MPa) / legs.fy_MPa * legs.spacing_mm * gap_mm / 1.5  # Eq. (9.11)
    if legs.area_mm2 < least_mm2:
        warnings += (
            f"a leg has {legs.area_mm2:.3g} mm2; {rules.code} asks for at least {least_mm2:.3g} mm2",
        )
    return warnings


def _in_zone_2004(zone: Zone) -> Capacity:
    """6.4.2(3) for openings, 6.4.4(1) for the width that gives the ratio, and 6.4.5 for legs."""
    zone = _as_the_code_takes_it(zone.with_least_perimeter(2.0))
    d, rule = zone.slab.d_mm, "6d from the loaded area"
    shadows = shadows_of(zone, 6 * d, rule, widen=True)
    kept = share_kept(zone, 2 * d, shadows, across=True), share_kept(zone, 1e-3 * d, shadows)
    plain = _concrete_2004(zone.with_bars_beside(3 * d), *kept)
    plain = replace(plain, warnings=plain.warnings + shadows.warnings)
    if not (legs := steel_legs(zone.whole)):
        return plain
    scale = d / plain.values["beta"] / N_PER_KN
    concrete = plain.values["v_MPa"] * plain.values["u_mm"] * scale
    steel = smeared_area_mm2(legs, shadows, d, 1.5 * d) * min(250 + 0.25 * d, legs.fy_MPa) * scale / d
    further = shadows_of(zone, 6 * d + legs.last_mm, rule, widen=True)
    outer = outer_perimeter(zone, legs, 1.5 * d, further, longest_mm=2 * d)
    outer_stress = _concrete_2004(zone.with_bars_beside(legs.last_mm + 3 * d)).values["v_MPa"]
    within, outside = 0.75 * concrete + steel, outer_stress * outer.length_mm * scale
    crushing = min(GREATEST_GAIN_2004 * concrete, plain.values["V_crushing_kN"])
    warnings = outer.warnings + _detailing_2004(zone.whole, legs)
    found = reinforced(plain, within, outside, crushing, warnings, b_out_mm=outer.length_mm)
    limited = found.governs == CRUSHING and found.V_kN < plain.values["V_crushing_kN"]
    return replace(found, governs=with_caps(found.governs, {"k_max = 1.5": limited}))


def _beta_e(slab: Connection) -> float:
    """The refined value of Table 8.3, without its floor of 1.05, which a concentric test does not need."""
    if slab.concentric:
        return 1.0
    ex, ey = map(abs, perimeter_eccentricity_mm(slab))
    eb = {"interior": hypot(ex, ey), "edge": 0.5 * ex + ey, "corner": 0.27 * (ex + ey)}[slab.position]
    x, y = perimeter_widths_mm(slab)
    return 1 + 1.1 * eb / sqrt(x * y)


def ec2_2023(slab: Connection) -> Capacity:
    return weakest_zone(slab, _in_zone_2023) if slab.features else _concrete_2023(slab)


def _concrete_2023(slab: Connection, kept: float = 1.0) -> Capacity:
    """Eqs. (8.94) to (8.98). The gain for a short span is taken where the span is known."""
    fc, d = slab.fc_MPa, slab.d_mm
    dg, warnings = aggregate_mm(slab)
    roughness = 16 + dg * min(60 / fc, 1.0) ** 2
    b0, b05 = rounded_perimeter_mm(slab, 0.0, 3 * d), rounded_fitting_mm(slab, d / 2, 3 * d)
    gradient = 3.6 * sqrt(1 - b0 / b05)
    depth = d
    if slab.span1_mm:
        x, y = reach_mm(slab)
        depth = min(sqrt(max(sqrt(x * y), d) * d / 8), d)
    else:
        warnings += ("the span is not given, so the gain for a short span is left out",)
    kpb = min(max(gradient, 1.0), 2.5)
    usual = 0.6 * kpb * cbrt(100 * steel_ratio(slab) * fc * min(roughness, 40.0) / depth)
    caps = {
        "kpb capped at 2.5": gradient > 2.5,
        "ddg capped at 40 mm": roughness > 40,
        "short span": depth < d,
    }
    stress, term = least({with_caps("Eq. 8.94", caps): usual, "greatest stress 0.5 sqrt(fc)": 0.5 * sqrt(fc)})
    beta = _beta_e(slab)
    unraised = beta < LEAST_BETA_2023
    governs = with_caps(
        term, {"sides capped at 3d": has_long_side(slab), "beta_e not raised to 1.05": unraised}
    )
    if unraised and not slab.concentric:
        warnings += (f"the code raises beta_e from {beta:.3f} to 1.05, which this load leaves out",)
    values = {"v_MPa": stress, "b0_mm": kept * b05, "beta": beta, "kpb": kpb, "ddg_mm": min(roughness, 40.0)}
    return Capacity(stress * kept * b05 * d / beta / N_PER_KN, governs, warnings, values)


def _in_zone_2023(zone: Zone) -> Capacity:
    """8.4.2 for openings, and Eqs. (8.104) to (8.112) for legs."""
    zone = zone.with_least_perimeter(0.5)
    d, rule = zone.slab.d_mm, "5d from the control perimeter"
    shadows = shadows_of(zone, 5.5 * d, rule)
    plain = _concrete_2023(zone.with_bars_beside(3 * d), share_kept(zone, d / 2, shadows, 3 * d))
    plain = replace(plain, warnings=plain.warnings + shadows.warnings)
    if not (legs := steel_legs(zone.whole)):
        return plain
    known = plain.values
    steel = smeared_area_mm2(legs, shadows, d, d) * legs.fy_MPa / (known["b0_mm"] * d * known["v_MPa"])

    def excess(gain: float) -> float:
        """Eq. (8.104) over tau_Rd,c, times the gain 1/eta_c so that it holds at zero too."""
        opening = sqrt(15 * known["ddg_mm"] / d) * (gain / known["kpb"]) ** 1.5
        return gain * (gain - min(d / (150 * legs.diameter_mm) + opening, 0.8) * steel) - 1

    d_out = d - legs.cover_mm
    further = shadows_of(zone, 5.5 * d + legs.last_mm, rule)
    outer = outer_perimeter(zone, legs, d_out / 2, further, longest_mm=3 * d)
    over_fewer_bars = (
        _concrete_2023(zone.with_bars_beside(legs.last_mm + 3 * d)).values["v_MPa"] / known["v_MPa"]
    )
    column = rounded_perimeter_mm(zone.slab, 0.0, 3 * d)
    within = max(root(excess, 2.0), steel) * plain.V_kN
    outside = over_fewer_bars * d_out / d * sqrt(outer.length_mm / known["b0_mm"]) * plain.V_kN
    crushing = max((0.7 if legs.kind == "studs" else 0.5) + 0.63 * (column / d) ** 0.25, 1.0) * plain.V_kN
    thickest = (16 if legs.kind == "studs" else 10) * sqrt(d / 200)  # Eqs. (12.7) and (12.9)
    rules = replace(_detailing("EN 1992-1-1:2023", legs, d), thickest_mm=thickest, headed=True)
    warnings = outer.warnings + rules.warnings(zone.whole, legs)
    return reinforced(plain, within, outside, crushing, warnings, b_out_mm=outer.length_mm)


_AS_STIFF = "written for steel bars; the FRP enters as the steel that is as stiff, rho Ef/Es"

_eurocode = partial(Method, on_frp=_AS_STIFF, positions=POSITIONS, moment=True, features=(*ZONED, *DRAWN))
METHODS = (
    _eurocode(
        "ec2-2004",
        "Eurocode 2 of 2004",
        "EN 1992-1-1:2004, 6.4",
        "steel",
        ec2_2004,
        ranges={"fc_MPa": (12, 90)},
        uses=("rho", "E_MPa"),
    ),
    _eurocode(
        "ec2-2023",
        "Eurocode 2 of 2023",
        "EN 1992-1-1:2023, 8.4",
        "steel",
        ec2_2023,
        ranges={"fc_MPa": (12, 100)},
        uses=("rho", "E_MPa", "dg_mm", "span1_mm"),
    ),
)
