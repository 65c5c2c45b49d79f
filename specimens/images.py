"""The rules by which the parts of a slab turn into their mirror images."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .details import BarLayer, Details
from .outline import tidied

type Signs = tuple[float, float]  # of x and y


@dataclass(frozen=True)
class Mirror:
    """An image has its lists sorted, so that it equals the slab's own where the two are symmetric."""

    image: Callable[[Details, Signs], Details | None]  # None where there is no such slab
    rank: Callable[[Details], Any] = lambda details: 0  # of two images, the higher is solved
    crosses: Callable[[Details, int], bool] = lambda details, axis: False  # it cannot be cut on that plane


def _point(point: tuple[float, ...], signs: Signs) -> Any:
    return (*(round(sign * x, 6) + 0.0 for sign, x in zip(signs, point, strict=False)), *point[2:])


def _plain(details: Details, signs: Signs) -> Details:
    gauges = tuple(
        replace(gauge, point_mm=_point(gauge.point_mm, signs), direction=_point(gauge.direction, signs))
        for gauge in details.gauges
    )
    bearings = sorted(_point(point, signs) for point in details.bearings_mm)
    return replace(details, bearings_mm=tuple(bearings), gauges=gauges)


def _legs(details: Details, signs: Signs) -> Details:
    assert details.legs
    places = [replace(leg, point_mm=_point(leg.point_mm, signs)) for leg in details.legs.places]
    places.sort(key=lambda leg: (leg.perimeter, leg.point_mm))
    return replace(details, legs=replace(details.legs, places=tuple(places)))


def _openings(details: Details, signs: Signs) -> Details:
    holes = [replace(hole, centre_mm=_point(hole.centre_mm, signs)) for hole in details.openings]
    return replace(details, openings=tuple(sorted(holes, key=lambda hole: hole.centre_mm)))


def _lapped(layer: BarLayer, signs: Signs) -> BarLayer:
    lap = layer.lap and layer.lap.model_copy(
        update={"centre_mm": signs[layer.axis] * layer.lap.centre_mm + 0.0}
    )
    return replace(layer, lap=lap)


CENTRED = Mirror(lambda details, signs: details)
PLAIN = Mirror(_plain, lambda details: details.bearings_mm)
FREE_EDGE = Mirror(lambda details, signs: None if -1 in signs[: sum(details.free_edge)] else details)
MOMENT = Mirror(
    lambda details, signs: replace(details, eccentricity_mm=_point(details.eccentricity_mm, signs)),
    lambda details: details.eccentricity_mm,
)
OUTLINE = Mirror(
    lambda details, signs: replace(
        details, outline_mm=tidied([_point(at, signs) for at in details.outline_mm])
    ),
    lambda details: details.outline_mm,
    lambda details, axis: bool(details.outline_mm),  # its mesher takes only the whole plan
)
LEGS = Mirror(_legs)
OPENINGS = Mirror(
    _openings,
    lambda details: [(own.centre_mm, own.size_mm, own.shape, repr(own)) for own in details.openings],
)
LAP = Mirror(
    lambda details, signs: replace(details, layers=tuple(_lapped(own, signs) for own in details.layers)),
    lambda details: [layer.lap.centre_mm for layer in details.layers if layer.lap],
    lambda details, axis: any(layer.lap and layer.axis == axis for layer in details.layers),
)
