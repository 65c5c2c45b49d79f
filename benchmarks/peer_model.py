"""punchfe's model of a quarter slab in the terms that peer.py needs. Nodes count from 1."""

import numpy as np
from scipy.spatial import Delaunay

from punchfe.fe.core.gathering import NODE
from punchfe.fe.slab.model import Model
from punchfe.materials.concrete.softening import hordijk
from punchfe.materials.hexahedron import FROM_VTK, Hexahedra

PENALTY_MPA = 3e5  # of the embedded nodes: ten times the concrete's modulus


def _hosts(model: Model, points_mm: np.ndarray) -> np.ndarray:
    """OpenSees embeds a node in a tetrahedron: here, four corners of the cell that holds it."""
    mesh = model.mesh
    cells = mesh.cells
    hosts = []
    for point, cell in zip(points_mm, mesh.locate(points_mm)[0], strict=True):
        corners = mesh.points_mm[cells[cell]]
        pieces = Delaunay(corners)
        inside = pieces.find_simplex(point + 1e-3 * (corners.mean(axis=0) - point))
        hosts.append(cells[cell][pieces.simplices[inside]])
    return np.array(hosts)


def peer_model(model: Model, stroke_mm: float) -> dict:
    mesh, setup, concrete, chains = model.mesh, model.setup, model.concrete, model.chains["bars"]
    pads = setup.supports[0].on.centres_mm
    guests = np.vstack([chains.nodes_mm, np.column_stack([pads, np.full(len(pads), setup.regions.h_mm)])])
    first, points = len(mesh.points_mm), np.vstack([mesh.points_mm, guests])
    embedded = np.column_stack([first + np.arange(len(guests)), _hosts(model, guests)])
    starts, bars = first + chains.segments, model.points["bars"].whole
    lengths = np.linalg.norm(points[starts + 1] - points[starts], axis=1)
    corners = mesh.points_mm[mesh.cells]
    bands = np.sqrt(Hexahedra.of(corners[:, FROM_VTK]).volume / np.ptp(corners[:, :, 2], axis=1))
    x = np.linspace(0, 1, 12) ** 2

    # For the explicit run: Gershgorin's masses, with which a time step of 1 is stable.
    size, place = len(model.u.array), model.grid.place
    rows = abs(sum(part.matrix(size) for part in model.cells)).sum(axis=1)
    stiffness = np.zeros((len(points), 3))
    stiffness[:first] = rows[place[NODE * np.arange(first)[:, None] + np.arange(3)]]
    edges = points[embedded[:, 2:]] - points[embedded[:, 1:2]]
    penalties = 2 * PENALTY_MPA * np.abs(np.linalg.det(edges) / 6) ** (1 / 3)
    np.add.at(stiffness, embedded, penalties[:, None, None])
    np.add.at(stiffness, [starts, starts + 1], (2 * bars.values[:, 0] * bars.weights / lengths**2)[:, None])
    loaded = np.flatnonzero(points[:, 2] == points[:, 2].min())
    stiffness[loaded, 2] += 1e8
    return {
        **concrete._asdict(),
        "softening": [(concrete.wc_mm * x).tolist(), hordijk(x).tolist()],
        "points_mm": points.tolist(),
        "cells": (mesh.cells + 1).tolist(),
        "bands_mm": (mesh.in_slab * bands.round().astype(int)).tolist(),
        "embedded": (embedded + 1).tolist(),
        "bars": [
            (int(n) + 1, int(n) + 2, area) for n, area in zip(starts, bars.weights / lengths, strict=True)
        ],
        "bar_E_MPa": setup.main_bars[0].law.E_MPa,
        "bearings": (len(points) - np.arange(len(pads))).tolist(),
        "bearing_N_per_mm": float(model.points["supports"].whole.weights.mean()),
        "loaded": (loaded + 1).tolist(),
        "centre": int(np.linalg.norm(points, axis=1).argmin()) + 1,
        "masses": (stiffness).tolist(),
        "penalty_MPa": PENALTY_MPA,
        "copies": mesh.copies,
        "stroke_mm": stroke_mm,
    }
