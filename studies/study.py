"""A parametric study: its cases, grouped in series, and what is checked before any is solved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..files.errors import InputError
from ..files.notebook import summary_html
from ..specimens.tables.entry import Entry
from .batch.rows import Line
from .batch.runner import Case, Solver

_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class Series:
    name: str
    against: tuple[str, ...]  # the parameters that it is about: keys, ratios or variables
    ids: tuple[str, ...]
    sampled: bool = False


@dataclass(frozen=True)
class Study:
    """A slab that belongs to several series is one case."""

    name: str
    cases: tuple[Case, ...]
    series: tuple[Series, ...]
    title: str = ""
    note: str = ""
    methods: tuple[str, ...] = ()  # drawn beside the results; none means the codes for its bars
    published_by: str = ""
    published: dict[str, dict[str, float]] = field(default_factory=dict)  # by id, with the keys of a row

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(key for series in self.series for key in series.against))

    def with_settings(self, **settings: Any) -> "Study":
        """A copy whose cases all have this `mesh`, `slower`, `backend` or `law`. None keeps a case's own."""
        given = {name: value for name, value in settings.items() if value is not None}
        return replace(self, cases=tuple(replace(case, **given) for case in self.cases)) if given else self

    @property
    def table(self) -> list[Line]:
        """Each case's id and inputs."""
        return [{"id": case.id, **case.inputs} for case in self.cases]

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {len(self.cases)} cases in {len(self.series)} series>"

    def _repr_html_(self) -> str:
        lines = {"About": self.title} if self.title else {}
        lines |= {"Cases": str(len(self.cases)), "Series": str(len(self.series))}
        return summary_html(f"Study {self.name}", lines | {"Varies": ", ".join(self.parameters)})


def floor_of(name: str, entries: Sequence[Entry], **settings: Any) -> Study:
    """A table's rows as a study that varies nothing. `settings` are those of each Case."""
    cases, faults = [], []
    for entry in entries:
        try:
            cases.append(Case(entry.id, entry.specimen(), **settings))
        except InputError as error:
            faults.append((entry.id, error))
    refuse_cases(faults)
    return Study(name, tuple(cases), (Series(name, (), tuple(case.id for case in cases)),))


def check_cases(study: Study, solver: Solver | None = None) -> list[float]:
    """Return each case's time on one core, or raise InputError for all that the solver would refuse."""
    solver = solver or Solver()
    seconds, faults = [], []
    for case in study.cases:
        try:
            seconds.append(solver.seconds(case))
        except InputError as error:
            faults.append((case.id, error))
    refuse_cases(faults)
    return seconds


def refuse_cases(faults: list[tuple[str, InputError]]) -> None:
    """Raise one InputError for the bad cases, if there are any."""
    if not faults:
        return
    (label, first), *others = faults
    lines = [first.remedy, *(f"case {label}: {error}" for label, error in others[: _FAULTS_SHOWN - 1])]
    if others:
        lines.append(f"{len(faults)} cases are bad, and nothing was solved")
    raise InputError(f"case {label}: {first.field}", first.value, "\n".join(lines))
