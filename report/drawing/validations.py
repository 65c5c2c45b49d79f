"""Predicted against test, their ratio against the slab's main quantities, and measured deformations."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from ...validation.comparison import Validation
from ...validation.deformations import MEASURES, measured_pairs
from ...validation.predictions import FE
from ...validation.rows import Row
from ...validation.slabs import QUANTITIES, Slab
from ...validation.statistics import MISS_BEYOND, grouped, ranked
from .style import (
    COLOURS,
    GREY,
    MEASURED,
    SIMULATED,
    PageFigure,
    figure_bytes,
    legend_below,
    new_figure,
    plot_style,
)

FORMULAS_DRAWN, CURVES_DRAWN, SERIES_NAMED = 5, 24, 15

# Marker, colour and whether it is filled.
_KINDS = {
    "FRP bars": ("o", COLOURS[0], True),
    "steel bars": ("s", COLOURS[1], True),
    "calibration, FRP": ("o", COLOURS[0], False),
    "calibration, steel": ("s", COLOURS[1], False),
    "slabs": ("o", GREY, True),  # of a user's table in an old folder, which did not keep their bars
    "kept apart": ("D", GREY, False),
    "lower bound": ("^", COLOURS[2], True),
    "not trusted": ("X", "black", True),
}


def _kind(row: Row, slab: Slab) -> str:
    if not row.get("trusted", True):
        return "not trusted"
    if row["lower_bound"]:
        return "lower bound"
    if row.get("apart"):
        return "kept apart"
    material = {"steel": "steel", "frp": "FRP"}.get(slab.material)
    if material is None:
        return "slabs"
    return f"calibration, {material}" if row.get("calibration") else f"{material} bars"


class _RatioPlot:
    """Six panels that can show one method after another, since axes are slow to make."""

    def __init__(self, slabs: Mapping[str, Slab]) -> None:
        self.slabs, self.figure = slabs, PageFigure(figsize=(10.5, 6.4))
        self.figure.subplots_adjust(left=0.065, right=0.985, bottom=0.08, top=0.92, wspace=0.26, hspace=0.27)
        self.axes = list(self.figure.subplots(2, 3).flat)
        _prepare(self.axes[0], self.axes[1:])
        self.marks = {kind: [_marks(axes, kind, len(slabs)) for axes in self.axes] for kind in _KINDS}

    def show(self, method: str, rows: Sequence[Row]) -> Figure:
        slabs = [self.slabs[row["id"]] for row in rows]
        points = np.array(
            [
                [row["V_test_kN"], row["V_kN"], row["ratio"], *map(slab.quantities.get, QUANTITIES)]
                for row, slab in zip(rows, slabs, strict=True)
            ],
            dtype=float,
        )
        kinds = np.array([_kind(row, slab) for row, slab in zip(rows, slabs, strict=True)])
        for kind, (on_parity, *on_panels) in self.marks.items():
            own = points[kinds == kind]
            on_parity.set_data(own[:, 0], own[:, 1])
            for index, line in enumerate(on_panels):
                line.set_data(own[:, 3 + index], own[:, 2])
        _frame(self.axes[0], self.axes[1:], points)
        self.figure.legends.clear()
        handles = [self.marks[kind][0] for kind in _KINDS if kind in kinds]
        self.figure.legend(handles=handles, loc="upper right", ncols=len(_KINDS), columnspacing=1.0)
        self.figure.suptitle(method, x=0.065, ha="left", fontweight="bold")
        return self.figure


def _with_ratios(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return grouped((row for row in rows if row["ratio"] is not None), "method")


@plot_style()
def ratio_plots(slabs: Mapping[str, Slab], rows: Sequence[Row]) -> dict[str, bytes]:
    """A PNG for each method that has a ratio."""
    plot = _RatioPlot(slabs)
    return {
        method: figure_bytes(plot.show(method, own), "png", 150 if method == FE else 96)
        for method, own in _with_ratios(rows).items()
    }


@plot_style()
def validation_figures(validation: Validation) -> dict[str, Figure]:
    """The ratios of the simulation and of the leading formulas, and the deformations."""
    by_method = _with_ratios(validation.rows)
    formulas = [summary["method"] for summary in ranked(validation.summary()) if summary["method"] != FE]
    return {
        f"ratios-{method}": _RatioPlot(validation.slabs).show(method, by_method[method])
        for method in (FE, *formulas[:FORMULAS_DRAWN])
        if method in by_method
    } | deformation_figures(validation)


@plot_style()
def deformation_figures(validation: Validation) -> dict[str, Figure]:
    figures = {"deformations": _peaks(validation.simulated), "curves": _curves(validation.simulated)}
    return {name: figure for name, figure in figures.items() if figure}


def _peaks(rows: Sequence[Row]) -> Figure | None:
    measures = {label: own for name, (label, *_) in MEASURES.items() if (own := measured_pairs(rows, name))}
    if not measures:
        return None
    figure = new_figure(max(2.7 * len(measures), 4.0), 3.0)
    names = list(dict.fromkeys(row["series"] for own in measures.values() for row, *_ in own))
    panels = figure.subplots(1, len(measures), squeeze=False)[0]
    for axes, (label, pairs) in zip(panels, measures.items(), strict=True):
        top = 1.1 * max(max(test, fe) for _, test, fe in pairs)
        axes.plot([0, top], [0, top], color=GREY, linewidth=1)
        for index, name in enumerate(names):
            if points := [(test, fe) for row, test, fe in pairs if row["series"] == name]:
                style = {
                    "marker": "os^Dv"[index % 5],
                    "color": COLOURS[index % len(COLOURS)],
                    "markersize": 4.5,
                }
                named = (name or "not named") if len(names) <= SERIES_NAMED else None
                axes.plot(*zip(*points, strict=True), linestyle="none", label=named, **style)
        axes.set(title=label, xlabel="test", ylabel="simulated", xlim=(0, top), ylim=(0, top), aspect="equal")
        axes.locator_params(nbins=4)
    legend_below(figure)
    return figure


def _curves(rows: Sequence[Row]) -> Figure | None:
    rows = [row for row in rows if row.get("curves")][:CURVES_DRAWN]
    if not rows:
        return None
    across = min(len(rows), 4)
    down = -(-len(rows) // across)
    figure = new_figure(max(2.7 * across, 4.5), 2.4 * down + 0.3)
    for index, row in enumerate(rows):
        axes = figure.add_subplot(down, across, index + 1)
        test, fe = (np.transpose(row["curves"][name]) for name in ("test", "fe"))
        axes.plot(*test, color=MEASURED, label="test")
        axes.plot(*fe, color=SIMULATED, label="simulation")
        # A long tail after the peak would squeeze what is compared.
        right = min(axes.get_xlim()[1], 1.5 * max(test[0].max(), fe[0, fe[1].argmax()]))
        title = textwrap.shorten(row["id"], 34, placeholder=" …")
        along = MEASURES[row.get("curves_along", "deflection")][0].lower()
        axes.set(title=title, xlabel=along, ylabel="load (kN)", xlim=(0, right), ylim=(0, None))
    legend_below(figure)
    return figure


def _prepare(parity: Axes, panels: Sequence[Axes]) -> None:
    parity.set(xscale="log", yscale="log", xlabel="test (kN)", ylabel="predicted (kN)")
    for axis in (parity.xaxis, parity.yaxis):
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    parity.minorticks_off()
    for axes, name in zip(panels, QUANTITIES, strict=True):
        axes.set(xlabel=name, ylabel="test / predicted")
    ends = np.array([1e-3, 1e7])
    for ratio, style in ((1.0, "-"), (1 - MISS_BEYOND, ":"), (1 + MISS_BEYOND, ":")):
        parity.plot(ends, ends / ratio, style, color=GREY, linewidth=1)
        for axes in panels:
            axes.axhline(ratio, linestyle=style, color=GREY, linewidth=1)


def _marks(axes: Axes, kind: str, count: int) -> Line2D:
    marker, colour, filled = _KINDS[kind]
    face = colour if filled else "none"
    size = 5 if count < 100 else 3.5 if count < 500 else 2
    return axes.plot(
        [], [], marker, color=colour, markerfacecolor=face, markersize=size, alpha=0.8, label=kind
    )[0]


def _frame(parity: Axes, panels: Sequence[Axes], points: np.ndarray) -> None:
    loads = (points[:, :2].min() / 1.5, points[:, :2].max() * 1.5)
    parity.set(xlim=loads, ylim=loads)
    for axis in (parity.xaxis, parity.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if loads[1] < 40 * loads[0] else (1, 3)))
    ratios = (min(0.6, 0.93 * points[:, 2].min()), max(1.4, 1.05 * points[:, 2].max()))
    for axes, values in zip(panels, points[:, 3:].T, strict=True):
        known = values[np.isfinite(values)]
        axes.set(xlim=(0, 1.08 * known.max() if known.size else 1), ylim=ratios)
