"""What an assessment returns, and how its folder holds it."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ...fe.evidence import lessened
from ...files.errors import InputError
from ...files.notebook import summary_html, view
from ...materials.parameters import HELD_OUT
from ...specimens.key_units import with_us_units
from ...specimens.model import Specimen
from ...specimens.tables import write_table
from ..batch.rows import CaseRow, Line
from ..batch.store import Store, keeping, read_json, write_json

RECORD, TABLE, PAGE = "assessment.json", "assessment.csv", "assessment.html"
CAUTION = "This is an aid to assessment and no code check."
LABELS = {
    "concrete": "Concrete strength",
    "bar_strength": "Bar strength",
    "bar_modulus": "Bar modulus",
    "depth": "Effective depth",
}


@dataclass(frozen=True)
class Assessment:
    """docs/assess.md describes the attributes, which are the keys of its JSON document."""

    specimen: Specimen  # with mean strengths
    V_median_kN: float | None
    V_fractile_5_kN: float | None
    V_design_kN: float | None
    V_design_reason: str | None  # why there is no design value
    shares: dict[str, float]
    ecov: dict[str, Any]
    trusted: bool
    samples: int
    untrusted: int
    failure_modes: dict[str, int]
    advice: list[str]
    warnings: list[str]
    inputs: dict[str, dict[str, Any]]
    model_error: dict[str, Any] | None
    surface: dict[str, Any] | None
    settings: dict[str, Any]
    rows: list[CaseRow]  # the mean slab, the characteristic one, then the samples
    solved: int = 0
    reused: int = 0

    @property
    def utilisation(self) -> float | None:
        """The load of the specimen's actions over the design value."""
        actions = self.specimen.actions
        return actions.V_kN / self.V_design_kN if actions and self.V_design_kN else None

    def summary(self) -> dict[str, Any]:
        """The JSON document of `punchfe assess`."""
        values = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "specimen"}
        return {"id": self.specimen.id, "note": CAUTION, **values, "utilisation": self.utilisation}

    def table(self) -> list[Line]:
        """One flat row for each run."""
        return [
            {key: value for key, value in row.items() if not isinstance(value, dict | list)}
            | {"remarks": " ".join([*row["advice"], *row["warnings"]])}
            for row in self.rows
        ]

    figures = view("assessment_figures")

    def lines(self) -> dict[str, str]:
        """The main results in words, for a terminal or a notebook."""
        bare = "" if self.model_error or self.V_median_kN is None else ", without the model's error"
        index = f"reliability index {self.settings['beta']:g}, sensitivity {self.settings['alpha']:g}"
        two_runs = self.ecov
        lines = {
            "Median": _kN(self.V_median_kN) + bare,
            "5 % fractile": _kN(self.V_fractile_5_kN) + bare,
            "Design value": f"none: {self.V_design_reason}"
            if self.V_design_kN is None
            else f"{_kN(self.V_design_kN)} ({index})",
            "Utilisation": f"{self.utilisation:.2f}, if the actions are factored" if self.utilisation else "",
            "ECOV": f"none: {two_runs['reason']}"
            if two_runs["V_design_kN"] is None
            else f"{_kN(two_runs['V_design_kN'])} (from runs of {_kN(two_runs['V_mean_kN'])} and "
            f"{_kN(two_runs['V_characteristic_kN'])}, with a fixed model factor of {two_runs['gamma_Rd']})",
            "Variance": ", ".join(f"{name} {share:.0%}" for name, share in self.shares.items()) or "unknown",
            "Samples": f"{self.samples}, of which {self.untrusted} cannot be trusted",
        }
        return {label: with_us_units(self.specimen, text) for label, text in lines.items() if text}

    def assumptions(self) -> dict[str, str]:
        """What the results rest on, in words."""
        given = (
            "characteristic values, raised to the means below" if self.settings["characteristic"] else "means"
        )
        # The last release's folders hold neither.
        share, bias_mm = self.settings.get("in_situ_factor", 1), self.settings.get("depth_bias_mm", 0)
        lines = {
            "Strengths": f"the specimen's are taken as {given}",
            "As built": f"the concrete has {share:g} times that strength, and the depth is "
            + (f"{abs(bias_mm):g} mm {'more' if bias_mm > 0 else 'less'} than" if bias_mm else "as")
            + " given",
        }
        for name, about in self.inputs.items():
            spread = f"CoV {about['cov']:.1%}, {about['distribution']}" if about["cov"] else "no scatter"
            lines[LABELS[name]] = f"mean {about['mean']:.4g} {about['unit']}, {spread}"
        if not (error := self.model_error):
            return lines | {"Model's error": "unknown"}
        source = "as supplied"
        if error["source"] == "tests":
            tests = f"{error['n']} {error['slabs']}, from {error['series']} series"
            source = f"on {tests} ({HELD_OUT}){lessened(error)}"
        return lines | {
            "Model's error": f"test/FE has mean {error['mean']:.2f}, CoV {error['cov']:.0%} {source}"
        }

    def __repr__(self) -> str:
        loads = f"median {_kN(self.V_median_kN)}, design value {_kN(self.V_design_kN)}"
        return f"<Assessment of {self.specimen.id!r}: {loads}{'' if self.trusted else ', NOT trusted'}>"

    def _repr_html_(self) -> str:
        notes = [CAUTION, *self.advice, *self.warnings]
        return summary_html(f"Assessment of {self.specimen.id}", self.lines(), notes)


def _kN(load: float | None) -> str:
    return "none" if load is None else f"{load:.{0 if load >= 100 else 1}f} kN"


def save_assessment(assessment: Assessment, folder: Path) -> None:
    specimen = assessment.specimen.model_dump(mode="json", exclude_none=True)
    with keeping(folder), Store(folder).alone():
        write_json(folder / RECORD, assessment.summary() | {"specimen": specimen})
        (folder / PAGE).unlink(missing_ok=True)  # so that new numbers never stand beside an old page
        write_table(folder / TABLE, assessment.table())


def load_assessment(folder: str | Path) -> Assessment:
    path = Path(folder) / RECORD
    record = read_json(path) or {}
    try:
        values = {field.name: record[field.name] for field in fields(Assessment)}
        values["specimen"] = Specimen.model_validate(record["specimen"])
        return Assessment(**values)
    except (KeyError, ValueError):
        remedy = "is missing or damaged; run its `punchfe assess` command again, which reuses the solved runs"
        raise InputError("file", str(path), remedy) from None
