"""Taking a set-up through its stages, and looking at its peak again, more slowly, until the load settles."""

from .slab.ending import PAST_THE_PEAK
from .slab.loading import History, Loading, Progress
from .slab.model import Model
from .verdict.checks import is_too_quick

APPROACH = 0.85  # a slower look starts under this share of the peak
SLOWER_AGAIN = 3.0
MOST_LOOKS = 4


def solve(
    model: Model, slower: float = 1.0, progress: Progress | None = None, filmed: bool = False
) -> tuple[History, int]:
    """Return the last look, and the steps of them all."""
    loading = Loading(model, slower, progress, filmed)
    loading.finish()
    # A quicker loading than the usual is a trial, and gets only the one look that checks it.
    for _ in range(MOST_LOOKS - 1 if slower >= 1 else 1):
        if loading.ending not in PAST_THE_PEAK:
            break
        loading.go_back(APPROACH, SLOWER_AGAIN)
        loading.finish()
        if not is_too_quick(*loading.curve(), loading.looks):
            break
    return loading.history(), loading.stepper.steps
