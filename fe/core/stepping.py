"""The time loop: central differences with masses scaled so that the time step is 1."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...materials.arrays import Array
from . import kernels
from .compiling import bound
from .discretisation import ADD
from .kernels import Buffer
from .masses import Masses
from .parts import System
from .ranks import checkpoint

WINDOW = 100  # steps between records
LAG = 25  # steps, by which what the laws know of their neighbours may lag
MASS_MARGIN = 1.02  # a chain of bar elements sits right at the stability limit, which slow damping lowers
QUICK_DAMPING = 0.1  # in steps, on the change of force: it calms the ringing that each new crack starts


@dataclass(frozen=True)
class Record:
    """Forces and energies of the modelled part, in N and N mm, summed over the ranks."""

    load: float
    reaction: float  # less the loads that are held
    work: float
    internal: float
    hourglass: float
    kinetic: float
    damping: float
    inertia: float  # u M u, of the displacements that the jack has caused
    unrest: float  # the motion that changes their shape, over that which scales it


type Kept = list[Buffer]  # a copy of all that the model and the time loop remember


class Stepper:
    def __init__(self, model: System, mass_factor: float = 1.0) -> None:
        self.model = model
        # The stability limit of central differences with the quick damping.
        masses = Masses(model, mass_factor * MASS_MARGIN * (1 + 2 * QUICK_DAMPING) / 4)
        u, f = model.u.array, model.f.array
        mass = masses.matrix
        indices = (mass.indices.astype(np.int32), mass.indptr.astype(np.int32))
        self.mass = sparse.csr_array((mass.data.astype(u.dtype), *indices), shape=mass.shape)
        self._v, self._f_last = np.zeros((2, len(model.grid.owned)), u.dtype)
        self._damping = np.array([0.0, 0.0, QUICK_DAMPING], u.dtype)
        factors = masses.factors.astype(u.dtype)
        self._advance = bound(
            kernels.advance, u, self._v, f, self._f_last, factors, masses.links, self._damping
        )
        entries = (self.mass.indptr.view(np.uint32), self.mass.indices.view(np.uint32), self.mass.data)
        self._products = bound(kernels.products, u, self._v, f, self._f_last, *entries)
        self.steps = 0
        self.held: Buffer | None = None  # the forces of the loads that are held, on this rank's unknowns
        self.start_jack()

    def start_jack(self) -> None:
        """Its stroke, the energies and the shape that damping spares all count from here."""
        self.stroke_mm, self.speed_mm, self._load = 0.0, 0.0, 0.0
        self._energies = np.zeros(4)  # work, internal, hourglass, damping
        self._jack_mm = float(self.model.jack.offsets[:, 0].sum())
        self._origin = self.model.u.array[: len(self._v)].copy()

    def keep(self) -> Kept:
        numbers = np.array([self.stroke_mm, self.speed_mm, self._load])
        return [numbers, *(own.copy() for own in self._memory())]

    def resume(self, kept: Kept, slower: float = 1.0) -> None:
        """Go on from a kept state, with all its motion so many times slower."""
        self.stroke_mm, speed_mm, self._load = kept[0].tolist()
        for own, copied in zip(self._memory(), kept[1:], strict=True):
            own[...] = copied
        self._kick((1 / slower - 1) * self._v, speed_mm / slower)

    def _memory(self) -> list[Buffer]:
        parts = (own for part in self.model.parts for own in part.memory())
        return [self.model.u.array, self._v, self._f_last, self._energies, *parts]

    def set_speed(self, speed_mm: float) -> None:
        """Give the slab the jack's new speed at once, in its present shape, so that it does not swing."""
        shape = self.model.u.array[: len(self._v)] - self._origin
        self._kick(shape * ((speed_mm - self.speed_mm) / (self.stroke_mm or math.inf)), speed_mm)

    def _kick(self, gain: Buffer, speed_mm: float) -> None:
        """The change in kinetic energy counts as the jack's work."""
        kinetic = float((self._v + gain / 2) @ (self.mass @ gain))
        self._energies[0] += self.model.grid.total(np.array([kinetic]))[0]
        self._v += gain
        self.speed_mm = speed_mm

    def run(self, stroke_mm: float, damping: float) -> Record:
        """Move the jack steadily to this stroke during one window.

        Damping spares the motion that merely scales the present shape, so it hardly drags on the load.
        """
        growth = 2 * (stroke_mm - self.stroke_mm) / (stroke_mm + self.stroke_mm) / WINDOW
        strokes = self._jack_mm + np.linspace(self.stroke_mm, stroke_mm, WINDOW + 1)[1:]
        outer = self.held
        if outer is not None:  # the kernel spares the whole shape, so what the held loads gave is taken off
            weighted = self.mass @ self._origin
            outer = outer - damping * growth * weighted
        twice_kinetic, scaling, quick = self._window(
            self.model.jack.offsets.fill, strokes, outer, damping, growth
        )
        scaling -= 0.0 if outer is None else float(weighted @ self._v)
        power = damping * (twice_kinetic - growth * scaling) + QUICK_DAMPING * quick
        return self._record(stroke_mm, twice_kinetic / 2, scaling, growth, power)

    def relax(self, apply: Callable[[float], None], shares: Array, damping: float) -> tuple[float, ...]:
        """One window without the jack, in which `apply` gets a share for each step and may change `held`.

        Return the kinetic energy, the square of the frequency of the present motion, and the parts' work.
        """
        sums = self._window(apply, shares, self.held, damping, 0.0)
        work = sum(sum(part.work_since_last_record()) for part in self.model.parts)
        twice_kinetic, _, stiffness, work = self.model.grid.total(np.array([*sums, work]))
        return twice_kinetic / 2, stiffness / max(twice_kinetic, 1e-30), work

    def _window(
        self,
        drive: Callable[[float], None],
        values: Array,
        outer: Buffer | None,
        damping: float,
        growth: float,
    ) -> tuple[float, float, float]:
        """Return the `products` of the last step."""
        model, advance = self.model, self._advance
        self._damping[:2] = damping, growth
        u, f, shared = model.u, model.f, model.grid.comm.size > 1
        own = f.array[: len(self._v)]
        loads: list[Callable[[], object]] = (
            [] if outer is None else [functools.partial(np.subtract, own, outer, own)]
        )
        quiet = [*(part.add_forces for part in model.parts), *loads]
        recording = [*(part.add_forces_and_record for part in model.parts), *loads]
        failure: Exception | None = None
        for step, value in enumerate(values.tolist(), 1):
            if step % LAG == 0:
                model.refresh()
            drive(value)
            try:
                for add_forces in quiet if step < WINDOW else recording:
                    add_forces()
            except Exception as error:  # a law on NumPy arrays may raise, while other ranks wait for this one
                failure, quiet, recording = error, [], []
            if shared:
                f.scatter_reverse(ADD)
            if step == WINDOW:
                sums: tuple[float, float, float] = self._products()
            advance()
            if shared:
                u.scatter_forward()
        if failure:
            raise failure
        checkpoint(model.grid.comm)
        self.steps += WINDOW
        return sums

    def _record(
        self, stroke_mm: float, kinetic: float, scaling: float, growth: float, damping_power: float
    ) -> Record:
        model, held_work = self.model, 0.0
        work = np.sum([part.work_since_last_record() for part in model.parts], axis=0)
        reaction = sum(bearing.total_force() for bearing in model.bearings)
        shape = model.u.array[: len(self._v)] - self._origin
        if self.held is not None:
            reaction -= self.held.sum(dtype=float)
            held_work = float(self.held @ shape)
        inertia = float(shape @ (self.mass @ shape))
        local = [
            -model.jack.total_force(),
            reaction,
            kinetic,
            scaling,
            inertia,
            held_work,
            *work,
            WINDOW * damping_power,
        ]
        load, reaction, kinetic, scaling, inertia, held_work, *gains = model.grid.total(np.array(local))
        self._energies += [(load + self._load) / 2 * (stroke_mm - self.stroke_mm), *gains]
        self.stroke_mm, self._load = stroke_mm, load
        external, internal, hourglass, damped = self._energies
        steady = max(growth**2 * inertia, 1e-30)
        unrest = math.sqrt(max(2 * (kinetic - growth * scaling) / steady + 1, 0.0))
        return Record(
            load, reaction, external + held_work, internal, hourglass, kinetic, damped, inertia, unrest
        )
