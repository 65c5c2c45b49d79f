"""How fast to load. The jack's speed follows the slab's own frequency, and slows while its shape changes."""

import math
from dataclasses import dataclass

from ...meshes.setup import Setup

# The time in which the stroke would grow by its own size is the longer of these two.
STEPS_PER_LAYER = 150  # a crack needs more steps to cross more cells
LEAST_PERIODS = 0.45  # of the slab as it is
# It gains this many periods, times the unrest, up to a limit. Forces that are out of balance, and so errors
# in the load, are in proportion to the unrest.
UNREST_PERIODS, MOST_UNREST = 1.0, 1.5
CALMING = 1.3  # the unrest is forgotten by this factor in a window
RUN_UP = 0.01  # of the shear span: up to this stroke the jack gathers speed evenly
START = 0.002  # the share of that stroke which sets the first speed
DAMPING_RATIO, HIGHEST_FREQUENCY = 0.5, 0.01  # more damping in a step would make it unstable
SLOWER_RANGE = (0.01, 100.0)


@dataclass
class Pace:
    """Speeds are in mm for each step, and frequencies in radians for each step."""

    run_up_mm: float
    steps: float
    slower: float
    frequency: float = HIGHEST_FREQUENCY  # of the slab in its present shape
    unrest: float = 0.0  # the motion that changes that shape, over the motion that scales it
    fallen: bool = False  # the load is well below its peak, and needs no close look

    @classmethod
    def of(cls, setup: Setup, slower: float) -> "Pace":
        layers = sum(0 < z < setup.regions.d_mm + 1e-6 for z in setup.mesh.bounds_mm)
        return cls(RUN_UP * setup.regions.shear_span_mm, STEPS_PER_LAYER * layers, slower)

    def speed_mm(self, stroke_mm: float) -> float:
        stroke_mm, period = max(stroke_mm, START * self.run_up_mm), 2 * math.pi / self.frequency
        steady = max(self.steps, LEAST_PERIODS * period) * math.sqrt(min(stroke_mm / self.run_up_mm, 1.0))
        steps = steady + UNREST_PERIODS * self.unrest * period
        return stroke_mm / steps / (min(self.slower, 1.0) if self.fallen else self.slower)

    @property
    def damping(self) -> float:
        return 2 * DAMPING_RATIO * self.frequency

    def follow(self, frequency: float, unrest: float, fallen: bool) -> None:
        self.frequency, self.fallen = min(frequency, HIGHEST_FREQUENCY), fallen
        self.unrest = max(self.unrest / CALMING, min(unrest, MOST_UNREST))
