"""Running a study, and the finished study as its folder holds it."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..fe.core.ranks import Ranks
from ..fe.version import law_key
from ..files.errors import InputError
from ..files.notebook import summary_html, view
from ..formulas import Method, find_method, predict
from ..formulas.expression import variables_of
from ..specimens.connection import Connection, simulated_connection
from ..specimens.details import details_of
from ..specimens.model import Specimen
from ..specimens.tables import write_table
from .batch.remarks import gathered
from .batch.rows import CaseRow, Line, Progress
from .batch.runner import Case, Solver, preview_cases, run_cases
from .batch.store import Store, check_room, read_json, write_json
from .study import Series, Study, check_cases

RECORD, TABLE, PAGE = "study.json", "study.csv", "study.html"
CODES = {"frp": ("csa-s806-12", "aci440-15", "jsce-1997"), "steel": ("aci318-19", "ec2-2004", "mc2010")}

_DESCRIBED = ("d_mm", "fc_MPa", "E_rho_MPa", "K", "b0_mm", "b0_over_d", "a_over_d", "aspect_ratio", "round")
_MEASURES = ("deflection_mm", "bar_microstrain", "stiffness_kN_per_mm")
_FAILURE = ("rotation_mrad", "cone_angle_deg", "failure_zone", "ended")  # older folders lack these
_WHERE_ANY = ("load_factor", "Mx_kNm", "My_kNm")


@dataclass(frozen=True)
class StudyResults:
    """One row for each case of the study, in its order. The counts are those of the run that made it."""

    study: Study
    folder: Path
    rows: list[CaseRow]
    solved: int = 0
    reused: int = 0

    def __repr__(self) -> str:
        trusted = sum(row["trusted"] for row in self.rows)
        return f"<StudyResults of {self.study.name!r}: {len(self.rows)} cases, {trusted} trusted>"

    def _repr_html_(self) -> str:
        loads = [row["V_kN"] for row in self.rows if row["trusted"]]
        lines = {
            "Cases": f"{len(self.rows)}, of which {len(loads)} are trusted",
            "Varies": ", ".join(self.study.parameters),
            "Trusted loads": f"{min(loads):.0f} to {max(loads):.0f} kN" if loads else "none",
            "Folder": str(self.folder),
        }
        return summary_html(f"Study {self.study.name}", lines, self.warnings)

    figures = view("study_figures")

    @cached_property
    def warnings(self) -> list[str]:
        """Each distinct warning of the cases, with the cases that have it."""
        return gathered(self.rows, "warnings")

    @cached_property
    def connections(self) -> list[Connection]:
        return [
            simulated_connection(
                case.specimen, row["V_kN"], row.get("Mx_kNm") or 0.0, row.get("My_kNm") or 0.0
            )
            for case, row in zip(self.study.cases, self.rows, strict=True)
        ]

    @cached_property
    def methods(self) -> list[Method]:
        """The equations that stand beside the results."""
        codes = dict.fromkeys(name for slab in self.connections for name in CODES[slab.material])
        return [find_method(name) for name in self.study.methods or codes]

    @cached_property
    def table(self) -> list[Line]:
        """The study's table. It holds no times, so equal results give equal tables."""
        series: dict[str, list[str]] = {}
        for one in self.study.series:
            for case_id in one.ids:
                series.setdefault(case_id, []).append(one.name)
        table, gauges = [], dict.fromkeys(name for row in self.rows for name in row.get("gauges", ()))
        extras = [name for name in _WHERE_ANY if any(row.get(name) for row in self.rows)]
        for case, row, slab in zip(self.study.cases, self.rows, self.connections, strict=True):
            variables, load = variables_of(slab), row["V_kN"]
            stress = load and 1000 * load / (variables["b0_mm"] * slab.d_mm)
            line = {"id": case.id, "series": " ".join(series[case.id]), **case.inputs}
            line |= {name: variables.get(name) for name in _DESCRIBED if name not in line}
            line |= {"V_kN": load, "v_MPa": stress}
            line |= {"v_over_K": stress / variables["K"] if stress and "K" in variables else None}
            line |= {name: row.get(name) for name in (*_MEASURES, "failure_mode", "trusted")}
            if self.study.published:
                theirs = self.study.published.get(case.id, {})
                line |= {f"published_{name}": theirs.get(name) for name in ("V_kN", *_MEASURES)}
            line |= {"V_test_kN": row["V_test_kN"]}
            for method in self.methods:
                fits = method.meant_for(slab.material)
                line[f"{method.name}_kN"] = predict(slab, method).V_kN if fits else None
            low, high = row.get("V_interval_kN") or (None, None)
            line |= {name: row.get(name) for name in _FAILURE} | {"V_low_kN": low, "V_high_kN": high}
            line |= {f"gauge_{name}": row.get("gauges", {}).get(name) for name in gauges}
            line["remarks"] = " ".join([*row["advice"], *row["warnings"]])
            line |= {name: row.get(name) for name in extras}
            table.append({name: _cell(value) for name, value in line.items()})
        return table


def run_study(
    study: Study,
    folder: str | Path,
    comm: Any = None,
    progress: Progress | None = None,
    *,
    solver: Solver | None = None,
    backend: str | None = None,
    law: Any = None,
    worst_first: bool = False,
) -> StudyResults:
    """Check every case, solve those that the folder lacks, and write study.json and study.csv.

    Every rank of `comm` calls this and gets the same results. `backend` and `law` are those of `simulate`,
    and hold for every case. `worst_first` puts the cases in the order of their load factors.
    """
    study, folder = study.with_settings(backend=backend, law=law), Path(folder)
    with Ranks(comm) as ranks:
        ranks.on_root(lambda: check_room(folder, RECORD, (TABLE, PAGE), "a study"))
        ranks.on_root(lambda: check_cases(study, solver))
        run = run_cases(study.cases, folder, comm, progress, pictures=True, solver=solver)
        pairs = list(zip(study.cases, run.rows, strict=True))
        if worst_first:
            pairs.sort(key=lambda pair: _margin(pair[1]))
        study = replace(study, cases=tuple(case for case, _ in pairs))
        results = StudyResults(study, folder, [row for _, row in pairs], run.solved, run.reused)
        ranks.on_root(lambda: _save(results))
    return results


def _margin(row: CaseRow) -> float:
    """A case that was not solved may be the worst of all, and one with no actions cannot be."""
    return -math.inf if row["error"] else math.inf if row["load_factor"] is None else row["load_factor"]


def preview_study(study: Study, folder: str | Path | None = None, solver: Solver | None = None) -> list[Line]:
    """Check every case, and list it with its sizes, its time on one core and whether the folder holds it."""
    lines = preview_cases(study.cases, check_cases(study, solver), folder, solver or Solver(), pictures=True)
    for line, details in zip(lines, (details_of(case.specimen) for case in study.cases), strict=True):
        line |= {"slab_mm": [*details.size_mm, details.h_mm], "column_mm": list(details.column_mm)}
    return lines


def load_study(folder: str | Path) -> StudyResults:
    """Read the study that last finished in a folder."""
    folder = Path(folder)
    record = read_json(folder / RECORD)
    if record is None:
        unfinished = Store(folder).folder.is_dir()
        remedy = (
            "run its `punchfe study` command again"
            if unfinished
            else "name the folder that a study was run in"
        )
        raise InputError("folder", str(folder), f"holds no finished study; {remedy}")
    try:
        # A law is code, so the folder holds only its key.
        cases = tuple(
            Case(**c | {"specimen": Specimen.model_validate(c["specimen"]), "law": None})
            for c in record["cases"]
        )
        series = tuple(
            Series(s["name"], tuple(s["against"]), tuple(s["ids"]), s["sampled"]) for s in record["series"]
        )
        about = record["study"] | {"methods": tuple(record["study"]["methods"])}
        if [row["id"] for row in record["rows"]] != [case.id for case in cases]:
            raise ValueError("rows and cases differ")
        return StudyResults(Study(cases=cases, series=series, **about), folder, record["rows"])
    except (KeyError, TypeError, ValueError):
        remedy = "is damaged; run its `punchfe study` command again, which reuses the solved cases"
        raise InputError("file", str(folder / RECORD), remedy) from None


def _save(results: StudyResults) -> None:
    study = results.study
    about = ("name", "title", "note", "methods", "published_by", "published")
    cases = [
        {"id": case.id, "mesh": case.mesh, "slower": case.slower, "inputs": case.inputs}
        | {"backend": case.backend, "law": law_key(case.law)}
        | {"specimen": case.specimen.model_dump(mode="json", exclude_none=True)}
        for case in study.cases
    ]
    record = {"study": {name: getattr(study, name) for name in about}, "cases": cases, "rows": results.rows}
    with Store(results.folder).alone():
        write_json(results.folder / RECORD, record | {"series": [asdict(one) for one in study.series]})
        write_table(results.folder / TABLE, results.table)


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return " ".join(str(_cell(item)) for item in value)
    return float(f"{value:.6g}") if isinstance(value, float) else value
