"""A specimen's set-up. This is the last place that reads what kind of specimen it is."""

import math

from ..specimens.details import Details
from .paths import bar_paths
from .plan.grading import PRESETS, Grading, Resolution, grading_of
from .regions import regions_of
from .setup import Area, Layout, Load, Setup, Stage
from .slab import mesh_slab
from .supports import supports_of
from .symmetry import mirror_planes


def layout_of(
    details: Details, grading: Grading | None = None, mirrored: tuple[bool, bool] = (False, False)
) -> Layout:
    """Left to its defaults, it is that of the whole slab, for a drawing."""
    grading = grading or grading_of(details, PRESETS["coarse"])
    return Layout(
        regions=regions_of(details),
        paths=bar_paths(details, grading, mirrored),
        supports=supports_of(details, grading, mirrored),
        stages=_stages(details),
    )


def setup_of(details: Details, resolution: Resolution | int) -> Setup:
    grading, mirrored = grading_of(details, resolution), mirror_planes(details)
    return Setup(
        **vars(layout_of(details, grading, mirrored)),
        mesh=mesh_slab(details, grading, mirrored),
        concrete=details.specimen.concrete,
        fc_MPa=details.fc_MPa,
        dg_mm=details.dg_mm,
        column_kind=details.column_kind,
        gauges=details.gauges,
        expected=expected_failure(details),
    )


def _stages(details: Details) -> tuple[Stage, ...]:
    floor = Area("slab", "tension") if details.rotation == "continuous" else None
    load = Load(Area("column", "loaded"), details.eccentricity_mm, against=floor)
    if details.strips and details.strips.bonded_at_kN:
        return Stage(load, until_kN=details.strips.bonded_at_kN), Stage(load, joining=("strips",))
    return (Stage(load),)


def expected_failure(details: Details) -> tuple[float, float]:
    """A rough load in N and deflection in mm, within a factor of about two. They set the pace only."""
    d, fc = details.d_mm, details.fc_MPa
    bar, cross = details.layers[0], details.layers[0 if details.strip else 1]
    ratio = math.sqrt(bar.ratio * cross.ratio)
    stiffness = ratio * math.sqrt(bar.E_MPa * cross.E_MPa)
    face = 2 * sum(details.column_mm) * (math.pi / 4 if details.column_shape == "circular" else 1)
    shear = 0.2 * (1 + math.sqrt(200 / d)) * (stiffness / 2000 * fc) ** (1 / 3) * (face + 4 * math.pi * d) * d
    span = details.shear_span_mm
    radius = face / (2 * math.pi)
    lever = 2 * math.pi * (radius + span) / span
    load = min(shear, lever * ratio * bar.fy_MPa * 0.9 * d**2)
    bending = 0.7 * stiffness * d**3
    rotation = load * span / (2 * math.pi * (radius + span)) * (radius + span) / bending
    rotation /= 1 + math.log((radius + span) / (radius + d / 2))
    rotation = max(rotation, 0.002) * (2.0 if load < shear else 1.0)
    if details.legs:
        rotation *= 2
    # The load sets the period. At an edge a slab is far softer, and at a corner it twists as a whole.
    softer = (2 if details.support_kind == "one-way" else 1, 6, 16)[sum(details.free_edge)]
    return load / softer, 0.8 * rotation * span + 0.003 * d
