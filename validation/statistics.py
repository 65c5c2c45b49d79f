"""Statistics of test over predicted load, and of failure modes."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .predictions import FE
from .rows import Figures, Row

MISS_BEYOND = 0.15  # of test/predicted, from 1

_PUNCHING_TO_FLEXURE = {"punching": 0, "flexure-punching": 1, "flexure": 2}


def scatter(ratios: Sequence[float]) -> dict[str, Any]:
    """The CoV uses the sample's standard deviation. The 5 % fractile interpolates the sorted ratios."""
    n = len(ratios)
    mean = statistics.fmean(ratios) if n else None
    several = mean is not None and n > 1
    return {
        "n": n,
        "mean": mean,
        "cov": math.sqrt(sum((r / mean - 1) ** 2 for r in ratios) / (n - 1)) if several and mean else None,
        "fractile_5": statistics.quantiles(ratios, n=20, method="inclusive")[0] if several else None,
        "share_unsafe": sum(ratio < 1 for ratio in ratios) / n if n else None,
        "mean_error": statistics.fmean(abs(1 / ratio - 1) for ratio in ratios) if n else None,
    }


def counts(row: Row) -> bool:
    """Whether a row enters the statistics. A slab that did not fail gives only a bound."""
    return row["ratio"] is not None and not row["lower_bound"] and not row.get("apart")


def is_miss(row: Row) -> bool:
    """A simulation that is not trusted is a miss, however near its load."""
    if not row.get("trusted", True):
        return True
    if row["ratio"] is None:
        return False
    return row["ratio"] > 1 + MISS_BEYOND or (row["ratio"] < 1 - MISS_BEYOND and not row["lower_bound"])


def summary_of(method: str, rows: Sequence[Row]) -> Figures:
    """One method's figures. Untrusted loads stay in them, so that flagging a run never improves them."""
    summary = {
        "method": method,
        **scatter([row["ratio"] for row in rows if counts(row)]),
        "slabs": len(rows),
        "no_number": sum(row["V_kN"] is None for row in rows),
        "lower_bounds": sum(row["lower_bound"] for row in rows),
        "apart": sum(bool(row.get("apart")) for row in rows),
        "misses": sum(is_miss(row) for row in rows if not row.get("apart")),
    }
    if method == FE:
        summary["untrusted"] = sum(not row["trusted"] for row in rows)
    return summary


def grouped[T: Mapping[str, Any]](rows: Iterable[T], key: str) -> dict[Any, list[T]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return dict(groups)


def by_method(rows: Iterable[Row]) -> list[Figures]:
    return [summary_of(method, own) for method, own in grouped(rows, "method").items()]


def by_method_and(rows: Iterable[Row], key: str) -> list[Figures]:
    """Each method's figures within each value of a key, such as `series`."""
    return [
        {key: value, **summary} for value, own in grouped(rows, key).items() for summary in by_method(own)
    ]


def by_method_apart(rows: Iterable[Row]) -> list[Figures]:
    """The figures of the slabs that are not pooled with the plain ones, kind by kind."""
    return by_method_and((row | {"apart": False} for row in rows if row.get("apart")), "kind")


def shares(rows: Sequence[Row], twins: Mapping[str, str]) -> list[Figures]:
    """Each slab's load as a share of its twin's, tested and predicted. What both have in common cancels."""
    found = []
    for method, own in grouped(
        (row for row in rows if row["ratio"] and not row["lower_bound"]), "method"
    ).items():
        by_id = {row["id"]: row for row in own}
        for row in own:
            if twin := by_id.get(twins.get(row["id"], "")):
                test, predicted = (row[key] / twin[key] for key in ("V_test_kN", "V_kN"))
                labels = {"id": row["id"], "twin": twin["id"], "method": method, "kind": row["kind"]}
                found.append(labels | {"test": test, "predicted": predicted, "ratio": test / predicted})
    return found


def ranked(summaries: Iterable[Figures]) -> list[Figures]:
    """Those with a number: most slabs first, since scatter on fewer proves less, then least scatter."""
    return sorted((s for s in summaries if s["n"]), key=lambda s: (-s["n"], s["cov"] or 0.0))


def beside_formulas(simulated: Iterable[Row], formulas: Iterable[Row]) -> list[Figures]:
    """Each formula's figures and, under `fe`, the simulation's, on the slabs where both give a number.

    The simulation's strongest rivals come first, and formulas that cover under half of its slabs last.
    """
    fe = {row["id"]: row["ratio"] for row in simulated if counts(row)}
    both = grouped((row for row in formulas if counts(row) and row["id"] in fe), "method")
    pairs = [
        {
            "method": method,
            **scatter([row["ratio"] for row in own]),
            FE: scatter([fe[row["id"]] for row in own]),
        }
        for method, own in both.items()
    ]
    return sorted(pairs, key=lambda s: (2 * s["n"] < len(fe), (s["cov"] or 0.0) - (s[FE]["cov"] or 0.0)))


def failure_modes(simulated: Iterable[Row]) -> dict[str, Any]:
    """Compare the modes of the slabs whose mode was observed. An untrusted run agrees with nothing.

    `same` counts equal modes. `compatible` also lets flexure-punching agree with punching and with flexure.
    """
    pairs = Counter(
        (row["observed_mode"], row["failure_mode"] if row["trusted"] else "untrusted")
        for row in simulated
        if row["observed_mode"]
    )

    def adjacent(observed: str, found: str) -> bool:
        steps = [_PUNCHING_TO_FLEXURE.get(mode, math.nan) for mode in (observed, found)]
        return abs(steps[0] - steps[1]) == 1

    same = sum(n for (observed, found), n in pairs.items() if observed == found)
    return {
        "n": pairs.total(),
        "same": same,
        "compatible": same + sum(n for pair, n in pairs.items() if adjacent(*pair)),
        "pairs": [
            {"observed": observed, "simulated": found, "n": n} for (observed, found), n in pairs.items()
        ],
    }
