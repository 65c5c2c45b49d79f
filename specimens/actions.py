"""The load and the moments from a floor model, and the eccentricities that they set."""

import math
from typing import Any

from ..files.errors import InputError
from .model import Specimen

# Each eccentricity, and the moment that gives it.
MOMENTS = {"column.eccentricity_mm": "actions.My_kNm", "column.eccentricity_y_mm": "actions.Mx_kNm"}
AGREE, AGREE_MM = 0.01, 0.5  # two statements of one eccentricity may differ by their rounding


def eccentricities_of(specimen: Specimen) -> dict[str, float]:
    """By their keys: those that the actions give."""
    if not (actions := specimen.actions):
        return {}
    moments = zip(MOMENTS, (actions.My_kNm, actions.Mx_kNm), strict=True)
    return {key: round(1000 * own / actions.V_kN, 6) + 0.0 for key, own in moments if own is not None}


def check_agreement(specimen: Specimen, given: dict[str, Any]) -> None:
    for key, own in eccentricities_of(specimen).items():
        if key in given and not math.isclose(given[key], own, rel_tol=AGREE, abs_tol=AGREE_MM):
            remedy = (
                f"contradicts {MOMENTS[key]} over actions.V_kN, which is {own:.4g} mm; remove one of them"
            )
            raise InputError(key, given[key], remedy)


def load_factor(specimen: Specimen, V_kN: float | None) -> float | None:
    """The factor on all the actions at which the slab carries this load."""
    return None if V_kN is None or not specimen.actions else V_kN / specimen.actions.V_kN
