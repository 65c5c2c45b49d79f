"""The checks that decide whether a run stayed a static test. All but the stiffness are taken at the peak."""

import numpy as np

from ..result import Check, Curve
from ..slab.loading import History, Looks
from .advice import Remedies

# Each check's limit, what its failure means, and which of the remedies answers it.
LIMITS = {
    "kinetic_energy": (0.02, "The slab was moving too fast for a static test.", "slower"),
    "damping_energy": (0.10, "Damping took too much of the work.", "slower"),
    "hourglass_energy": (0.15, "Hourglass control carried too much of the load.", "finer"),
    "energy_balance": (0.05, "The jack's work and the energy in the slab disagree.", "slower"),
    "reaction_balance": (0.05, "The supports did not carry the column's load.", "slower"),
    "rate": (0.03, "The load was still changing as the loading slowed.", "slower"),
    "initial_stiffness": (0.05, "The run's initial stiffness is not that of the elastic solution.", "law"),
}
APPROACH = 0.1  # the share of the way to the peak over which motion and reactions are averaged


def _measured(
    curve: Curve, peak: int, looks: Looks, stiffness_ratio: float | None = None
) -> dict[str, float]:
    approach = slice(int((1 - APPROACH) * peak), peak + 1)
    spent = curve.internal_J + curve.hourglass_J + curve.kinetic_J + curve.damping_J
    with np.errstate(all="ignore"):
        internal = abs(curve.internal_J[peak])
        values = {
            "kinetic_energy": curve.kinetic_J[approach].mean() / internal,
            "damping_energy": curve.damping_J[peak] / internal,
            "hourglass_energy": curve.hourglass_J[peak] / internal,
            "energy_balance": spent[peak] / curve.work_J[peak] - 1,
            "reaction_balance": curve.reaction_kN[approach].mean() / curve.load_kN[approach].mean() - 1,
        }
        if len(looks) > 1:
            values["rate"] = np.divide(looks[-2][1], looks[-1][1]) - 1
    if stiffness_ratio is not None:
        values["initial_stiffness"] = stiffness_ratio - 1
    # JSON has no infinity, and a value that is not a number must fail.
    return {name: float(np.nan_to_num(abs(value), nan=1e9, posinf=1e9)) for name, value in values.items()}


def is_too_quick(curve: Curve, peak: int, looks: Looks) -> bool:
    """Whether a check fails that a slower look at the peak can mend."""
    values = _measured(curve, peak, looks)
    return any(
        values.get(name, 0.0) > LIMITS[name][0] for name in ("rate", "kinetic_energy", "reaction_balance")
    )


def checks_of(history: History, remedies: Remedies, stiffness_ratio: float | None) -> dict[str, Check]:
    bounded = _measured(history.curve, history.peak_index, history.looks, stiffness_ratio)
    return {
        name: Check(bounded[name], limit, remedies.tipping or f"{meaning} {getattr(remedies, remedy)}")
        for name, (limit, meaning, remedy) in LIMITS.items()
        if name in bounded
    }
