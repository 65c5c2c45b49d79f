"""The parts that make a slab other than plain, as numbers that a fitted equation can use."""

from ..specimens.connection import Connection
from ..specimens.features import FEATURES
from ..specimens.outline import area_of
from .method import NotApplicable
from .perimeters import control_perimeter, shadows_of
from .zones import Zone, mean_ratios, varied

# By the feature that each describes. All are 0 on a slab without it.
FEATURE_VARIABLES = {
    "legs": {
        "rho_w": "area of one perimeter of shear reinforcement, over b0 times the perimeters' spacing",
        "rho_w_fy_MPa": "that ratio times the strength of the legs",
        "shear_zone_over_d": "distance from the column face to the last legs, over the effective depth",
    },
    "openings": {"opening_share": "share of b0 between the tangents from the column axis to the openings"},
    "panel": {
        "drop_depth_over_d": "depth that the drop panel adds, over the effective depth",
        "drop_reach_over_d": "least distance from the column face to the panel's edge, over that depth",
    },
    "band": {"band_gain": "bar ratio within 3d of the column over that outside the band, less 1"},
    "setback": {
        "setback_over_d": "mean distance from the column to its free edges, over the effective depth"
    },
    "outline": {"notch_share": "share of the box round a column's outline that the outline leaves empty"},
}
MEANINGS = {name: meaning for names in FEATURE_VARIABLES.values() for name, meaning in names.items()}
PLAIN = "plain slabs"
_NONE = dict.fromkeys(MEANINGS, 0.0)


def kind_of(slab: Connection) -> str:
    """What the slab has, in words. A fitted equation answers only for the kinds that it was fitted to."""
    words = {name: FEATURES[name].plural for name in slab.features}
    if legs := slab.legs:
        words["legs"] = f"{legs.layout} {'FRP' if legs.material == 'frp' else 'steel'} {legs.kind}"
    return " with ".join(words.values()) or PLAIN


def feature_variables(slab: Connection, b0_mm: float) -> dict[str, float]:
    found, d = dict(_NONE), slab.d_mm
    if legs := slab.legs:
        rho_w = len(legs.places) / legs.perimeters * legs.area_mm2 / (b0_mm * legs.spacing_mm)
        found |= {"rho_w": rho_w, "rho_w_fy_MPa": rho_w * legs.strength_MPa}
        found["shear_zone_over_d"] = legs.last_mm / d
    if slab.openings:
        try:
            zone = Zone(slab, varied(slab))
            found["opening_share"] = 1 - control_perimeter(zone, d / 2, shadows_of(zone), square=True).kept
        except NotApplicable:
            del found["opening_share"]
    if panel := slab.panel:
        reach = min(size - side for size, side in zip(panel.size_mm, slab.column_mm, strict=True)) / 2
        found |= {"drop_depth_over_d": panel.depth_mm / d, "drop_reach_over_d": reach / d}
    if slab.band and slab.rho:
        near = mean_ratios(slab, (slab.column_mm[0] / 2 + 3 * d, slab.column_mm[1] / 2 + 3 * d))
        found["band_gain"] = sum(near) / (slab.rho + (slab.rho_y or slab.rho)) - 1
    if slab.setback:
        found["setback_over_d"] = sum(slab.setbacks_mm) / sum(slab.free_edge) / d
    if slab.outline:
        found["notch_share"] = 1 - area_of(slab.outline_mm) / (slab.column_mm[0] * slab.column_mm[1])
    return found
