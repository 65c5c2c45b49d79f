"""Plasticity in compression on the surface of Menétrey and Willam (1995)."""

from ..laws import Values
from ..simd.lanes import Real, clip, maximum, minimum, pointwise, some, sqrt, zero_like
from ..simd.tensors import Tensor

RESIDUAL = 0.2  # of fc


@pointwise
def _lode_cosine(cos_3_theta: Real) -> Real:
    """cos(theta), within 2e-4, as a cubic in cos(3 theta / 2)."""
    y = sqrt(clip(0.5 + 0.5 * cos_3_theta, 0.0, 1.0))
    return 0.5 + y * (0.575025 + y * (-0.096095 + y * 0.02107))


@pointwise
def _roundness(cosine: Real, e: float) -> Real:
    """The elliptic function r(theta) of Willam and Warnke."""
    q = 2 * (1 - e * e) * cosine
    root = sqrt(maximum(2 * q * cosine + (5 * e * e - 4 * e), 0.0))
    return (2 * q * cosine + (2 * e - 1) ** 2) / (q + (2 * e - 1) * root)


@pointwise
def hardened_MPa(hardening: Real, concrete: Values) -> Real:
    """The uniaxial yield stress, which rises on an ellipse to fc at a hardening of 1."""
    rising = minimum(hardening, 1.0)
    return concrete.first_yield_MPa + (concrete.fc_MPa - concrete.first_yield_MPa) * sqrt(
        rising * (2 - rising)
    )


@pointwise
def plastic_step(
    trial: Tensor, hardening: Real, strength: Real, t: Real, length_mm: Real, concrete: Values
) -> tuple[Tensor, Real, Real]:
    """One cutting-plane step: its plastic strain, the new hardening, and the share of `trial` that fits.

    The surface passes through `strength` in uniaxial compression, and through `t` in uniaxial tension.
    """
    mean = (trial[0] + trial[1] + trial[2]) * (1 / 3)
    xx, yy, zz = trial[0] - mean, trial[1] - mean, trial[2] - mean
    yz, zx, xy = trial[3], trial[4], trial[5]
    rho = sqrt(xx * xx + yy * yy + zz * zz + 2 * (yz * yz + zx * zx + xy * xy) + 1e-12)
    shortening_mm = maximum(hardening - 1, 0.0) * concrete.peak_plastic_strain * length_mm
    cohesion = maximum(1 - shortening_mm * (1 / concrete.crushing_mm), RESIDUAL)
    zero = zero_like(mean)
    none = (zero, zero, zero, zero, zero, zero)

    # The yield function times the strength squared. Most blocks lie inside even its narrowest meridian.
    e = concrete.eccentricity
    friction = (strength * strength - t * t) * (3 * e / ((e + 1) * t))
    constant = cohesion * cohesion * strength * strength
    rest = 1.5 * rho * rho + friction * mean - constant
    if not some(rest + rho * friction * (1 / (e * 6**0.5)) > 0.0):
        return none, hardening, zero + 1.0
    per_rho = 1 / rho
    j3 = xx * (yy * zz - yz * yz) + xy * (2 * yz * zx - zz * xy) - yy * zx * zx
    cosine = _lode_cosine(54**0.5 * j3 * per_rho * per_rho * per_rho)
    slope = friction * _roundness(cosine, e) * (1 / 6**0.5)
    excess = rest + rho * slope
    if not some(excess > 0.0):
        return none, hardening, zero + 1.0

    twice_g, steepness = 2 * concrete.G_MPa, 3 * rho + slope
    # A share of normality, and no fixed angle, so that even confined concrete dissipates energy.
    swelling = concrete.dilatancy * (1 / 3) * friction / steepness
    stiffness = twice_g * steepness + (twice_g + 3 * concrete.lame_MPa) * friction * swelling
    flow = maximum(excess, 0.0) / stiffness
    flow = minimum(flow, rho * (1 / twice_g))
    confinement = maximum(-mean - (2 / 3) ** 0.5 * rho * cosine, 0.0)
    ductility = 1 + confinement * (concrete.confined_ductility / concrete.fc_MPa)
    share, swell = flow * per_rho, flow * swelling
    step = (share * xx + swell, share * yy + swell, share * zz + swell, share * yz, share * zx, share * xy)
    linear = friction * mean + rho * slope
    fits = 2 * constant / maximum(linear + sqrt(linear * linear + 6 * rho * rho * constant), 2 * constant)
    return step, hardening + flow * ((2 / 3) ** 0.5 / concrete.peak_plastic_strain) / ductility, fits
