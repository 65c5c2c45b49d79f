"""The strain of each stud or stirrup leg."""

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from ...fe.result import State
from ...materials.arrays import Array
from ...specimens.legs import Leg, Legs
from .from_above import BESIDE, draw_plan
from .style import GREY, MEASURED, SIMULATED, WIDE_IN, legend_below, new_figure, plot_style
from .views import Slab

_SAME_PLACE_MM = 2.0


@dataclass(frozen=True)
class LegStrains:
    """The largest microstrain along each leg of the whole slab."""

    legs: Legs
    places: list[Leg]
    peak: Array
    final: Array

    @property
    def limit(self) -> float:
        """The microstrain at which a leg yields or breaks."""
        return 1e6 * self.legs.strength_MPa / self.legs.E_MPa

    def distance_mm(self, perimeter: int) -> float:
        return self.legs.first_mm + perimeter * self.legs.spacing_mm

    @property
    def by_rail(self) -> dict[int, dict[int, float]]:
        """Strain at the peak, by rail and then by perimeter."""
        rails: dict[int, dict[int, float]] = {}
        for leg, strain in zip(self.places, self.peak, strict=True):
            rails.setdefault(leg.rail, {})[leg.perimeter] = float(strain)
        return dict(sorted(rails.items()))


def leg_strains(slab: Slab) -> LegStrains | None:
    legs, fields = slab.regions.legs, slab.fields
    if legs is None or not slab.is_leg.any():
        return None
    points = np.array([leg.point_mm for leg in legs.places])
    modelled = np.where(fields.mirrored, np.abs(points), points)
    segments = KDTree(fields.bar_ends_mm[slab.is_leg, 0, :2]).query_ball_point(modelled, _SAME_PLACE_MM)

    def largest(state: State) -> Array:
        strains = np.nan_to_num(state.bar_microstrain[slab.is_leg], posinf=0.0, neginf=0.0)
        return np.array([strains[own].max() for own in segments if own])

    places = [leg for leg, own in zip(legs.places, segments, strict=True) if own]
    return LegStrains(legs, places, largest(fields.peak), largest(fields.final))


@plot_style()
def legs_figure(slab: Slab, strains: LegStrains) -> Figure:
    """Every leg in plan, and against its distance from the column face."""
    figure = new_figure(WIDE_IN, 4.4)
    figure.set_layout_engine("constrained", wspace=0.06)
    plan, plot = figure.subplots(1, 2)
    points = np.array([leg.point_mm for leg in strains.places])
    draw_plan(plan, slab, "#333333", legs=False)
    reach = np.abs(points).max() + slab.regions.d_mm
    for limits, set_limits in ((plan.get_xlim(), plan.set_xlim), (plan.get_ylim(), plan.set_ylim)):
        set_limits(max(limits[0], -reach), min(limits[1], reach))
    gap = KDTree(points).query(points, 2)[0][:, 1].min()
    dots = plan.scatter(
        *points.T,
        np.clip(110 * gap / reach, 3.0, 9.0) ** 2,
        strains.peak,
        cmap="viridis_r",
        norm=Normalize(0.0, strains.limit),
        edgecolors="#333333",
        linewidths=0.4,
        zorder=5,
    )
    plan.set_title(f"At the peak, {slab.result.V_kN:.0f} kN", loc="left")
    figure.colorbar(dots, cax=plan.inset_axes(BESIDE), label="Strain (microstrain)", extend="max")

    distances = [strains.distance_mm(leg.perimeter) for leg in strains.places]
    plot.plot(distances, strains.final, "o", color=GREY, fillstyle="none", label="A leg at the end")
    plot.plot(distances, strains.peak, "o", color=SIMULATED, markersize=4, label="A leg at the peak")
    limit = "Yield" if strains.legs.material == "steel" else "Rupture"
    plot.axhline(strains.limit, color=MEASURED, linestyle="--", linewidth=1.0, label=limit)
    if max(strains.peak.max(), strains.final.max()) > 5 * strains.limit:
        plot.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(strains.limit)))
        plot.yaxis.set_major_formatter("{x:g}")
    plot.set(xlabel="Distance from the column face (mm)", ylabel="Strain (microstrain)", xlim=(0, None))
    legend_below(figure)
    return figure
