"""The state of the whole model at one instant, for pictures and for the verdict."""

from dataclasses import dataclass

from ...materials.arrays import Array
from ..core.gathering import NODE
from .model import Model

FRAMES = 14  # a film keeps between this many and twice as many


@dataclass(frozen=True)
class Snapshot:
    """A quick copy of this rank's state."""

    u: Array
    cells: tuple[Array, Array]
    points: dict[str, Array]

    @classmethod
    def of(cls, model: Model) -> "Snapshot":
        points = {name: part.state() for name, part in model.points.items()}
        return cls(model.u.array.copy(), model.slab.copy_state(), points)


@dataclass(frozen=True)
class Whole:
    """A snapshot joined over the ranks. Tables have a column for each cell or point."""

    displacement_mm: Array
    history: Array  # only the law can read it
    strain: Array
    points: dict[str, dict[str, Array]]  # by part: "strain", "force", and the names of its law's history

    @classmethod
    def of(cls, model: Model, snapshot: Snapshot) -> "Whole":
        grid, nodes = model.grid, len(model.mesh.points_mm)
        u = grid.collect(grid.owned, snapshot.u[: len(grid.owned)], len(grid.owner))
        history, strain = (
            grid.collect(model.slab.numbers, table, len(model.mesh.cells))
            for table in model.slab.tables(snapshot.cells)
        )
        points = {}
        for name, part in model.points.items():
            table = grid.collect(part.numbers, part.table(snapshot.points[name]), len(part.whole.weights))
            points[name] = dict(zip(part.state_names, table, strict=True))
        return cls(u[: NODE * nodes].reshape(nodes, NODE)[:, :3], history, strain, points)


class Film:
    """Snapshots at even steps through a run whose length is not known, by their row in the curve."""

    def __init__(self, kept: dict[int, Snapshot] | None = None, stride: int = 1) -> None:
        self._kept, self._stride = dict(kept or {}), stride

    def copy(self) -> "Film":
        return Film(self._kept, self._stride)

    def offer(self, row: int, snapshot: Snapshot) -> None:
        if row % self._stride == 0:
            self._kept[row] = snapshot
        if len(self._kept) > 2 * FRAMES:
            self._stride *= 2
            self._kept = {own: kept for own, kept in self._kept.items() if own % self._stride == 0}

    def frames(self, also: dict[int, Snapshot]) -> dict[int, Snapshot]:
        return dict(sorted((self._kept | also).items()))
