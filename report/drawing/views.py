"""A result's slab made ready for drawing, once for all its pictures: the tension face and two cuts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...fe.result import Fields, Result
from ...materials.arrays import Array
from ...meshes.building import layout_of
from ...meshes.regions import Regions
from ...meshes.setup import LEGS, Layout
from ...specimens.details import details_of
from .cracks import VISIBLE, Cracks, failure_crack, top_of_scale, trace_cracks
from .sections import HAIR_MM, Section, principal, section_of

_FACE_PIXELS, _CUT_PIXELS = 440, 64  # along the slab, and through its thickness
_HEADROOM = 1.25  # keeps the colour beside the heavy line light enough for that line to show
_CONE_REACH = 4.0  # effective depths beyond the column, a drop panel or the last leg


def reinforced_mm(regions: Regions, axis: int) -> float:
    """From the column axis to the furthest of the column's face, a drop panel's edge and the last leg."""
    return max(regions.face_mm(axis, 1), regions.face_mm(axis, -1)) + regions.strengthened_mm(axis)


@dataclass(frozen=True)
class View:
    """A section with its strains, and the cracks that it has at the peak load."""

    section: Section
    peak: Array
    final: Array
    cracks: Cracks
    failure: Cracks | None  # the crack on which the slab punched

    @cached_property
    def gained(self) -> Array:
        return self.final - self.peak


@dataclass(frozen=True)
class Slab:
    result: Result
    fields: Fields

    @cached_property
    def layout(self) -> Layout:
        """Of the whole slab. The mesh comes from the fields, as it was solved."""
        return layout_of(details_of(self.result.specimen))

    @property
    def regions(self) -> Regions:
        return self.layout.regions

    @property
    def punched(self) -> bool:
        return "punch" in self.result.failure_mode

    @property
    def sheared(self) -> bool:
        """Whether it failed on one crack."""
        return self.punched or self.result.failure_mode in ("one-way-shear", "panel-splitting")

    @cached_property
    def is_leg(self) -> NDArray[np.bool_]:
        """For each of the bars' segments, whether it belongs to a stud or a stirrup."""
        return np.array([name.startswith(LEGS) for name in self.fields.layer_names])[self.fields.bar_layer]

    @cached_property
    def face(self) -> View:
        regions = self.regions
        size = max(regions.slab.size_mm)
        section = section_of(self.fields, (0, 1), regions.h_mm - HAIR_MM, size / _FACE_PIXELS)
        return self._view(section, float(np.clip(0.7 * regions.d_mm, size / 32, size / 20)))

    @cached_property
    def cuts(self) -> tuple[View, View]:
        """Along x and along y."""
        return self.cut(0, self.reach_mm(0)), self.cut(1, self.reach_mm(1))

    @cached_property
    def fell(self) -> bool:
        """Whether the slab strained enough after the peak for that strain to show how it failed."""
        gained, total = (
            max(principal(getattr(cut, name)).max() for cut in self.cuts) for name in ("gained", "final")
        )
        return bool(gained > max(0.2 * total, 2 * VISIBLE))

    @cached_property
    def failure_top(self) -> float:
        """The top of the colour scale for the strain that shows the failure."""
        return _HEADROOM * max(
            top_of_scale(principal(cut.gained if self.fell else cut.final)) for cut in self.cuts
        )

    @cached_property
    def long_cut(self) -> View:
        """Along x, from edge to edge."""
        return self.cut(0, np.inf) if self.punched else self.cuts[0]

    def reach_mm(self, axis: int) -> float:
        """How far from the column axis a cut is drawn: past the cone, or to the edges if there is none."""
        return reinforced_mm(self.regions, axis) + _CONE_REACH * self.regions.d_mm if self.punched else np.inf

    def cut(self, axis: int, reach_mm: float) -> View:
        h, length = self.regions.h_mm, min(2 * reach_mm, self.regions.slab.size_mm[axis])
        section = section_of(self.fields, (axis, 2), HAIR_MM, max(h / _CUT_PIXELS, length / 1200), reach_mm)
        return self._view(section, 0.22 * h)

    def _view(self, section: Section, spacing_mm: float) -> View:
        peak, final = (
            section.strains(state.displacement_mm) for state in (self.fields.peak, self.fields.final)
        )
        failure = failure_crack(section, final - peak) if self.sheared and 2 in section.axes else None
        return View(section, peak, final, trace_cracks(section, peak, spacing_mm), failure)
