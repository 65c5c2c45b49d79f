"""The page of an assessment."""

from functools import partial
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...materials.arrays import Array
from ...specimens.key_units import with_us_units
from ...specimens.specimen_file import to_toml
from ...studies.assessment.reliability import ModelError, Surface
from ...studies.assessment.result import CAUTION, LABELS, PAGE, TABLE, Assessment, load_assessment
from ..drawing.style import (
    COLOURS,
    GREY,
    SIMULATED,
    WIDE_IN,
    figure_uri,
    legend_below,
    new_figure,
    plot_style,
)
from .templating import render, save_page

_NORMAL = NormalDist()
_UNTRUSTED = {"marker": "x", "color": "#b3261e", "label": "untrusted samples"}
_PROBABILITIES = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99)


def write_assessment_page(assessment: Assessment, folder: str | Path) -> Path:
    """Write assessment.html, which holds its own pictures."""
    return _write(assessment, Path(folder), assessment_figures(assessment))


def draw_again(folder: Path) -> tuple[Path, dict[str, Figure]]:
    """Write the page of a saved assessment. Return its path and its figures."""
    assessment = load_assessment(folder)
    figures = assessment_figures(assessment)
    return _write(assessment, folder, figures), figures


def assessment_figures(assessment: Assessment) -> dict[str, Figure]:
    """The figures by name. There are none where too few samples gave a load."""
    if assessment.surface is None:
        return {}
    names = assessment.surface["inputs"]
    surface = Surface(**{key: value for key, value in assessment.surface.items() if key != "inputs"})
    figures = {"distribution": _distribution(assessment, surface), "shares": _shares(assessment)}
    return figures | ({"inputs": _inputs(assessment, surface, names)} if names else {})


def _write(assessment: Assessment, folder: Path, figures: dict[str, Figure]) -> Path:
    page = render(
        "assessment.html",
        it=assessment,
        caution=CAUTION,
        pictures={name: figure_uri(figure) for name, figure in figures.items()},
        labels=LABELS,
        us=partial(with_us_units, assessment.specimen),
        specimen_text=to_toml(assessment.specimen),
        table_name=TABLE,
    )
    return save_page(folder / PAGE, page)


@plot_style()
def _distribution(assessment: Assessment, surface: Surface) -> Figure:
    figure = new_figure(5.2, 3.8)
    axes = figure.subplots()
    design_z = -assessment.settings["alpha"] * assessment.settings["beta"]
    z = np.linspace(min(design_z, -2.4) - 0.2, 2.4, 15)

    rows = sorted((row for row in assessment.rows[2:] if row["V_kN"]), key=lambda row: row["V_kN"])
    places = np.array([(row["V_kN"], _NORMAL.inv_cdf((i + 0.5) / len(rows))) for i, row in enumerate(rows)])
    _samples(axes, places, [row["trusted"] for row in rows])
    axes.plot(
        [surface.fractile_kN(_NORMAL.cdf(at)) for at in z], z, color=SIMULATED, label="the slab's scatter"
    )
    if about := assessment.model_error:
        error = ModelError(about["log_mean"], about["log_sd"], about["dof"])
        loads = [surface.fractile_kN(_NORMAL.cdf(at), error) for at in z]
        axes.plot(loads, z, color="black", label="with the model's error")
    marks = (
        ("median", assessment.V_median_kN, 0.0, "s"),
        ("5 % fractile", assessment.V_fractile_5_kN, _NORMAL.inv_cdf(0.05), "D"),
        ("design value", assessment.V_design_kN, design_z, "^"),
    )
    for (label, load_kN, at, marker), colour in zip(marks, COLOURS[2:], strict=False):
        if load_kN is not None:
            axes.plot(load_kN, at, marker, color=colour, markeredgecolor="black", markersize=7, label=label)
    shown = [share for share in _PROBABILITIES if z[0] <= _NORMAL.inv_cdf(share) <= z[-1]]
    axes.set_yticks([_NORMAL.inv_cdf(share) for share in shown], [f"{100 * share:g}" for share in shown])
    axes.set(xlabel="Load (kN)", ylabel="Slabs that fail below it (%)")
    axes.set_xlim(left=0, right=min(axes.get_xlim()[1], 2.5 * places[-1, 0]))
    legend_below(figure)
    return figure


def _samples(axes: Any, places: Array, trusted: list[bool]) -> None:
    kept = np.array(trusted)
    if kept.any():
        axes.plot(*places[kept].T, "o", color=SIMULATED, markersize=3.5, alpha=0.7, label="samples")
    if not kept.all():
        axes.scatter(*places[~kept].T, zorder=3, **_UNTRUSTED)


@plot_style()
def _shares(assessment: Assessment) -> Figure:
    figure = new_figure(5.2, 3.8)
    axes = figure.subplots()
    names, shares = list(assessment.shares), [100 * share for share in assessment.shares.values()]
    colours = [{"model": "black", "unexplained": GREY}.get(name, SIMULATED) for name in names]
    axes.bar_label(axes.barh(names, shares, 0.6, color=colours), fmt="%.0f %%", padding=3)
    axes.set(xlabel="Share of the variance of ln V (%)", xlim=(0, 110), xticks=range(0, 101, 20))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    return figure


@plot_style()
def _inputs(assessment: Assessment, surface: Surface, names: list[str]) -> Figure:
    figure = new_figure(WIDE_IN, 3.0)
    rows = [row for row in assessment.rows[2:] if row["V_kN"]]
    z = np.array([[row["z"][name] for name in names] for row in rows])
    terms = np.column_stack([surface.term(index, z[:, index]) for index in range(len(names))])
    for index, axes in enumerate(figure.subplots(1, len(names), sharey=True, squeeze=False)[0]):
        unit = assessment.inputs[names[index]]["unit"]
        values = np.array([row.get(f"{names[index]}_{unit}") for row in rows])
        loads = np.array([row["V_kN"] for row in rows]) * np.exp(terms[:, index] - terms.sum(axis=1))
        _samples(axes, np.column_stack([values, loads]), [row["trusted"] for row in rows])
        order = values.argsort()
        axes.plot(
            values[order], np.exp(surface.level + terms[order, index]), color=GREY, label="fitted surface"
        )
        axes.set(xlabel=f"{LABELS[names[index]]} ({unit})", ylabel="" if index else "Load (kN)")
    legend_below(figure)
    return figure
