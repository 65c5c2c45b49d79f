"""What results may say of themselves, drawn from held-out simulations: ranges, scatter and biases."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..fe.evidence import depth_class, legs_in_words, overhang_of, quantities_of, traits_of
from ..specimens.database import record
from ..specimens.details import Details, details_of
from ..specimens.features import features_of, kind_of_slab
from ..specimens.tables.entry import Entry
from .predictions import FE
from .rows import Row
from .selection import UNREAD
from .spread import Spread, parts_of, spread_of
from .statistics import scatter, shares

TAILS = (0.2, 0.15, 0.1)  # the shares of the tests at either end of a quantity in which a bias is looked for
SERIES_FOR_A_BIAS, LEAST_BIAS = 3, 0.1


class Test(NamedTuple):
    id: str
    ratio: float  # test/FE of its load, or of its share of its twin's
    share: bool
    trusted: bool
    programme: str
    depth: str


class Evidence:
    """Held-out rows by the kind of their slab. Slabs that can be judged only as shares enter as those."""

    def __init__(self, entries: Mapping[str, Entry], rows: Sequence[Row]) -> None:
        rows = [row for row in rows if row["ratio"] and not row["lower_bound"] and row["kind"] != UNREAD]
        self.details = {row["id"]: details_of(entries[row["id"]].specimen()) for row in rows}
        relative = {row["id"] for row in rows if record(entries[row["id"]]).shares_only}
        twins = {slab: record(entries[slab]).twin for slab in relative}
        as_shares = {share["id"]: share["ratio"] for share in shares(rows, twins) if share["method"] == FE}
        kinds: dict[str, list[Test]] = {}
        for row in rows:
            slab = row["id"]
            if slab in as_shares or slab not in relative:
                about = record(entries[slab]).programme, depth_class(self.details[slab])
                test = Test(
                    slab, as_shares.get(slab) or row["ratio"], slab in relative, row["trusted"], *about
                )
                kinds.setdefault(kind_of_slab(entries[slab].given), []).append(test)
        self.groups = {name: own for name, own in kinds.items() if len(own) > 1}

    def coverage(self) -> dict[str, dict[str, int]]:
        """For each kind with several series: how many tests lie in the range drawn without their series."""
        found = {}
        for name, rows in self.groups.items():
            if len(_by_series(rows)) > 1 and not rows[0].share:
                spread = cache(partial(self._spread, name))
                ranges = (spread(row.depth, row.programme).interval() for row in rows)
                held = sum(low <= row.ratio <= high for row, (low, high) in zip(rows, ranges, strict=True))
                found[name] = {"n": len(rows), "held": held}
        return found

    def document(self) -> dict[str, Any]:
        """The content of fe/data/validated.json. Ranges cover every trusted slab."""
        groups: dict[str, Any] = {}
        held = {name: {"held": own["held"]} for name, own in self.coverage().items()}
        for name, rows in self.groups.items():
            values = [quantities_of(self.details[row.id]) for row in rows if row.trusted]
            if not values:
                continue
            ranges = {key: [round(end(v[key] for v in values), 3) for end in (min, max)] for key in values[0]}
            slabs = [self.details[row.id] for row in rows]
            tested = [(own, slab) for slab in slabs for own in features_of(slab.specimen)]
            effects = sorted((own.effect(slab), own.name) for own, slab in tested if own.effect)
            groups[name] = {
                "features": sorted({own.name for own, _ in tested}),
                "least": {feature: round(effect, 4) for effect, feature in reversed(effects) if effect},
                "overhang": round(max(map(overhang_of, slabs)), 3),
                "ranges": ranges,
                "expected": self._expected(name) | held.get(name, {}),
            }
            groups[name] |= {depth: _described(self._spread(name, depth)) for depth in ("ordinary", "thin")}
            if legs := sorted(set(filter(None, map(legs_in_words, slabs)))):
                groups[name]["legs"] = legs
            if slabs[0].strip:
                groups[name]["biases"] = list(biases(rows, self.details, groups[name]["expected"]["mean"]))
            elif name == self._plain(name):  # one law serves both kinds of bar, so their tests are pooled
                groups[name]["biases"] = list(
                    biases([row for own in self._plain_kinds() for row in own], self.details)
                )
        return {"groups": groups}

    def _plain(self, name: str) -> str:
        return kind_of_slab(self.details[self.groups[name][0].id].specimen, plain=True)

    def _plain_kinds(self) -> list[list[Test]]:
        return [own for kind, own in self.groups.items() if kind == self._plain(kind)]

    def _expected(self, name: str) -> dict[str, Any]:
        rows = self.groups[name]
        own = scatter([row.ratio for row in rows])
        mean, cov = own["mean"], own["cov"]
        if rows[0].share:  # a slab's load is its control's times its share, so it has the errors of both
            control = self._expected(self._plain(name))
            mean, cov = mean * control["mean"], math.hypot(cov, control["cov"])
        figures = {"mean": round(mean, 4), "cov": round(cov, 5), "composed": rows[0].share}
        return {"n": own["n"], "series": len(_by_series(rows)), **figures}

    def _spread(self, name: str, depth: str, without: str | None = None) -> Spread:
        """From the kind's tests of that class of depth, or from all of them where it has none."""

        def alike(kinds: list[list[Test]]) -> list[list[float]]:
            kinds = [[row for row in rows if row.programme != without] for rows in kinds]
            own = [ratios for rows in kinds for ratios in _by_series([r for r in rows if r.depth == depth])]
            return own or [ratios for rows in kinds for ratios in _by_series(rows)]

        rows = self.groups[name]
        if rows[0].share:  # it is free of its series' error, and needs no floor under its scatter
            return spread_of(_by_series(rows)).times(self._spread(self._plain(name), depth))
        plain = alike(self._plain_kinds())
        return spread_of(alike([rows]), parts_of(plain) if plain else None)


def _described(spread: Spread) -> dict[str, Any]:
    return {
        "interval": [round(end, 4) for end in spread.interval()],
        "log_mean": round(spread.centre, 4),
        "log_sd": round(math.sqrt(spread.variance), 4),
        "dof": round(spread.freedom, 2),
    }


def biases(
    rows: Sequence[Test], details: Mapping[str, Details], told: float = 1.0
) -> Iterator[dict[str, Any]]:
    """Each end of a quantity's range at which the tests are off, and half as far without any one series.

    It must also lie half as far beyond `told`, the mean that results give anyway.
    """
    traits = {row.id: traits_of(details[row.id]) for row in rows}
    for quantity, (side, sign) in product(traits[rows[0].id], (("below", 1), ("above", -1))):
        values = np.array([sign * traits[row.id][quantity] for row in rows])
        for limit in (float(f"{np.quantile(values, share):.2g}") for share in TAILS):
            series = _by_series([row for row, value in zip(rows, values, strict=True) if value < limit])
            if len(series) < SERIES_FOR_A_BIAS:
                continue
            ratios = np.concatenate(series)
            off = ratios.mean() - 1
            without = [(ratios.sum() - sum(own)) / (len(ratios) - len(own)) - 1 for own in series]
            if (
                abs(off) > LEAST_BIAS
                and min(np.sign(off) * np.array([*without, 1 + off - told])) > LEAST_BIAS / 2
            ):
                found = {"n": len(ratios), "series": len(series), "mean": round(float(1 + off), 3)}
                yield {"quantity": quantity, "side": side, "limit": sign * limit} | found
                break


def _by_series(rows: Sequence[Test]) -> list[list[float]]:
    return [
        [row.ratio for row in rows if row.programme == name]
        for name in dict.fromkeys(r.programme for r in rows)
    ]
