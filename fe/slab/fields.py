"""The fields that a result keeps for its pictures."""

from dataclasses import replace

import numpy as np

from ...materials.arrays import Array
from ...materials.hexahedron import FROM_VTK, Hexahedra
from ...materials.laws import Readings
from ...meshes.symmetry import SAME
from ...specimens.images import Signs
from ..result import Fields, State
from .loading import History
from .model import Model
from .snapshots import Whole


def _state(model: Model, whole: Whole, edges_mm: Array) -> State:
    law, cells = model.law, len(model.mesh.cells)
    with np.errstate(all="ignore"):  # the stubs' cells have no history
        read = law.gauges(whole.history, edges_mm, model.concrete) if law.gauges else Readings()

    def in_slab(values: Array | None, *shape: int) -> Array:
        return np.zeros((cells, *shape)) if values is None else np.where(model.mesh.in_slab, values.T, 0.0).T

    strains, slips = [np.zeros(0)], [np.zeros(0)]
    for name, chains in model.chains.items():
        slip, starts = whole.points[f"{name} bond"]["strain"], chains.segments
        strains.append(1e6 * whole.points[name]["strain"])
        slips.append((slip[starts] + slip[starts + 1]) / 2)
    return State(
        displacement_mm=whole.displacement_mm,
        crack_width_mm=in_slab(read.crack_width_mm),
        crack_normal=in_slab(read.crack_normal, 3),
        crushing=in_slab(read.crushing),
        crack_strain=in_slab(read.crack_strain),
        bar_microstrain=np.concatenate(strains),
        bar_slip_mm=np.concatenate(slips),
    )


def _light(state: State) -> State:
    return replace(state, **{name: values.astype(np.float32) for name, values in vars(state).items()})


def fields_of(model: Model, history: History) -> Fields | None:
    """Every rank brings its share of the frames, and rank 0 gets the fields."""
    mesh, root = model.mesh, model.grid.comm.rank == 0
    edges = Hexahedra.of(mesh.points_mm[mesh.cells[:, FROM_VTK]]).edges.transpose(1, 2, 0)
    wholes = (Whole.of(model, snapshot) for snapshot in history.frames.values())
    frames = tuple(_light(_state(model, whole, edges)) for whole in wholes if root)
    if not root:
        return None
    ends, numbers = [np.zeros((0, 2, 3))], [np.zeros(0, int)]
    names: list[str] = []
    for chains in model.chains.values():
        nodes, starts = chains.nodes_mm, chains.segments
        ends.append(np.stack([nodes[starts], nodes[starts + 1]], axis=1))
        numbers.append(len(names) + chains.path_of_node[starts])
        names += [path.name for path in chains.paths]
    layer_names = tuple(dict.fromkeys(names))
    number = np.concatenate(numbers)
    return Fields(
        points_mm=mesh.points_mm,
        cells=mesh.cells,
        in_slab=mesh.in_slab,
        mirrored=mesh.mirrored,
        bar_ends_mm=np.concatenate(ends),
        bar_number=number,
        bar_layer=np.array([layer_names.index(name) for name in names], int)[number],
        layer_names=layer_names,
        peak=_state(model, history.peak, edges),
        final=_state(model, history.final, edges),
        frames=frames,
        frame_rows=tuple(history.frames),
    )


def reflected_fields(fields: Fields, signs: Signs) -> Fields:
    if signs == SAME:
        return fields
    flip = np.array([*signs, 1.0], np.float32)

    def turned(state: State) -> State:
        return replace(
            state, displacement_mm=state.displacement_mm * flip, crack_normal=state.crack_normal * flip
        )

    return replace(
        fields,
        points_mm=fields.points_mm * flip,
        cells=fields.cells if flip.prod() > 0 else fields.cells[:, [0, 3, 2, 1, 4, 7, 6, 5]],
        bar_ends_mm=fields.bar_ends_mm * flip,
        peak=turned(fields.peak),
        final=turned(fields.final),
        frames=tuple(map(turned, fields.frames)),
    )
