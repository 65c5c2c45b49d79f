"""Concrete: elastic strain plus smeared cracks plus plastic strain. Tension is positive."""

import numpy as np

from ...laws import Averaging, ConcreteLaw, Readings, Table, Values
from ...simd.lanes import Rows, clip, maximum, minimum, pointwise, sqrt, where
from ...simd.tensors import Frame, Tensor, Vector, frame_of, in_frame, less_rows, transposed, vector_at
from ..crushing import hardened_MPa, plastic_step
from .cracking import band_mm, follow_principal_axes, largest_crack_strain, normal_stresses, shear_stresses
from .history import FRAME, HARDENING, HISTORY, NEARBY, PLASTIC, WIDEST, start
from .values import fixed_values


@pointwise
def _crushed(
    trial: Tensor, intact: Vector, frame: Frame, history: Rows, bands: Vector, concrete: Values
) -> Tensor:
    """Return a stress in the cracks' frame to the yield surface."""
    weakened = clip(1 / (0.8 + 170 * largest_crack_strain(history)), concrete.least_cracked_strength, 1.0)
    strength = maximum(weakened * hardened_MPa(history[HARDENING], concrete), concrete.first_yield_MPa)
    xx, yy, zz = trial[0], trial[1], trial[2]
    length = where(xx < minimum(yy, zz), bands[0], where(yy < zz, bands[1], bands[2]))
    step, history[HARDENING], _ = plastic_step(
        trial, history[HARDENING], strength, concrete.surface_ft_MPa, length, concrete
    )
    unturned, twice_g = in_frame(step, transposed(frame)), 2 * concrete.G_MPa
    for i in range(6):
        history[PLASTIC + i] = history[PLASTIC + i] + unturned[i]
    # Plastic strain across an open crack only closes it, and changes no stress.
    return (
        xx - intact[0] * twice_g * step[0],
        yy - intact[1] * twice_g * step[1],
        zz - intact[2] * twice_g * step[2],
        trial[3] - twice_g * step[3],
        trial[4] - twice_g * step[4],
        trial[5] - twice_g * step[5],
    )


@pointwise
def concrete_stress(strain: Tensor, history: Rows, edges_mm: Frame, concrete: Values) -> Tensor:
    """Advance the history by one small step in a cell with these edges, and return the stress.

    Cracking and crushing each see the other's last strain. The explicit solver's steps are small
    enough for that; a caller who takes large ones must repeat each until the stress settles.
    """
    rest = less_rows(strain, history, PLASTIC)
    frame = frame_of(history, FRAME)
    e = in_frame(rest, frame)
    bands = (band_mm(frame[0], edges_mm), band_mm(frame[1], edges_mm), band_mm(frame[2], edges_mm))
    normal, intact = normal_stresses(e, history, bands, concrete)
    trial = normal + shear_stresses(e, history, bands, concrete)
    stress = _crushed(trial, intact, frame, history, bands, concrete)
    follow_principal_axes(e, history, concrete)
    return in_frame(stress, transposed(frame))


@pointwise
def _send_crack_strain(history: Rows, strain: Rows, concrete: Values) -> None:
    widest, axes = vector_at(history, WIDEST), transposed(frame_of(history, FRAME))
    zero = 0.0 * widest[0]
    tensor = in_frame((widest[0], widest[1], widest[2], zero, zero, zero), axes)
    for i in range(6):
        strain[i] = tensor[i]


@pointwise
def _receive_widths(history: Rows, e: Rows, concrete: Values) -> None:
    frame = frame_of(history, FRAME)
    across = in_frame((e[0], e[1], e[2], e[3], e[4], e[5]), frame)
    for i in range(3):
        # A crack that lies flat is crossed by no line in plan.
        x, y, _ = frame[i]
        history[NEARBY + i] = concrete.spacing_mm * sqrt(x * x + y * y) * across[i]


def _readings(history: Table, edges_mm: Frame, concrete: Values) -> Readings:
    frame: Table = np.array(frame_of(history, FRAME))
    strains = history[WIDEST : WIDEST + 3]
    widths = strains * [band_mm(normal, edges_mm) for normal in frame]
    widest, cells = widths.argmax(axis=0), np.arange(widths.shape[1])
    return Readings(
        strains[widest, cells], widths[widest, cells], frame[widest, :, cells], history[HARDENING]
    )


FIXED_CRACKS = ConcreteLaw(
    name="fixed-cracks",
    stress=concrete_stress,
    values=fixed_values,
    history=HISTORY,
    start=start,
    gauges=_readings,
    averaging=Averaging(
        _send_crack_strain,
        _receive_widths,
        lambda concrete: concrete.spacing_mm,
        lambda concrete: concrete.spacing_mm / 6,
    ),
)
