"""The slab in three dimensions, rendered by pyvista. `solid` runs this as a program: VTK may crash.

It reads job.npz in the working folder and writes scene.npz. It imports nothing of punchfe, to start quickly.
"""

from typing import Any

import numpy as np
import pyvista as pv

_WINDOW = (2500, 1400)  # the figure shrinks the image, which smooths its edges
_TOWARDS_EYE = np.array([0.24, -0.88, 0.40])


def render_scene(job: Any) -> dict[str, Any]:
    """Return the image, and how far a millimetre along x, y and z carries to the right and upwards in it."""
    plotter: Any = pv.Plotter(off_screen=True, window_size=list(_WINDOW), lighting="none")
    size = float(np.ptp(job["points"], axis=0).max())
    eye = _TOWARDS_EYE / np.linalg.norm(_TOWARDS_EYE)
    matte = {"ambient": 0.52, "diffuse": 0.55, "smooth_shading": True, "split_sharp_edges": True}
    shaded = {"scalars": "strain", "cmap": job["colours"].tolist(), "clim": (0, 1), "show_scalar_bar": False}
    for name, look in (("slab", shaded), ("column", {"color": str(job["column_colour"])})):
        if faces := _half(job, job[name]):
            plotter.add_mesh(faces, **matte, **look)
            edges = faces.extract_feature_edges(50, False, False, True, False)
            plotter.add_mesh(edges.tube(radius=size / 2200, n_sides=6), color="#333333", lighting=False)
    if len(job["cracks"]):
        # Moved towards the eye, a line stays clear of its surface and seems not to have moved.
        cracks = _ribbons(job["cracks"] + eye * size / 170, eye, job["crack_widths"])
        plotter.add_mesh(cracks, color=str(job["crack_colour"]), lighting=False)
    for name in ("bars", "legs", "heads"):
        if len(job[name]):
            lines = pv.line_segments_from_points(job[name].reshape(-1, 3))
            tubes = lines.tube(radius=float(job[f"{name}_radius"]), n_sides=10)
            plotter.add_mesh(tubes, color=str(job[f"{name}_colour"]), **matte)

    plotter.add_light(pv.Light(position=(0.2, -0.62, 0.9), intensity=1.08))
    plotter.add_light(pv.Light(position=(1.0, -0.2, 0.0), intensity=0.25))
    right = np.cross((0, 0, 1), eye) / np.hypot(*eye[:2])
    axes = np.array([right, np.cross(eye, right)])
    box = np.stack(np.meshgrid(*np.reshape(plotter.bounds, (3, 2))), axis=-1).reshape(-1, 3)
    per_mm = 0.98 * (_WINDOW / np.ptp(box @ axes.T, axis=0)).min()
    plotter.enable_parallel_projection()
    plotter.camera_position = [box.mean(axis=0) + 3 * size * eye, box.mean(axis=0), (0, 0, 1)]
    plotter.camera.parallel_scale = _WINDOW[1] / 2 / per_mm
    plotter.set_background("white")
    plotter.disable_anti_aliasing()
    plotter.reset_camera_clipping_range()
    image = np.array(plotter.screenshot(return_img=True))
    if image.min() == image.max():
        raise RuntimeError("OpenGL drew nothing")
    drawn = (image < 255).any(axis=2)
    rows, columns = np.flatnonzero(drawn.any(axis=1)), np.flatnonzero(drawn.any(axis=0))
    return {
        "image": image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1],
        "pixels_per_mm": per_mm * axes.T,
    }


def _half(job: Any, cells: Any) -> Any:
    """The deformed surface of what lies behind the saw cut."""
    if not len(cells):
        return None
    grid = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: cells}, job["points"])
    grid.point_data.update({"moved": job["moved"], "strain": job["strain"]})
    faces = grid.extract_surface(algorithm="dataset_surface")
    if job["points"][cells, 1].min() < -1e-3:
        # Clipping the cells themselves would split them on unlike diagonals, which show as edges.
        saw = (0, float(job["cut_mm"]), 0)
        faces = faces.clip("y", origin=saw, invert=False).append_polydata(grid.slice("y", origin=saw))
        if not faces.n_points:  # a column that lies wholly before the cut
            return None
        faces = faces.clean(tolerance=1e-3)
    faces.points = faces.points + faces["moved"]
    return faces


def _ribbons(lines: Any, eye: Any, widths: Any) -> Any:
    """Lines as strips that face the eye. Software rendering has only one line width for a whole mesh."""
    along = lines[:, 1] - lines[:, 0]
    start, end = lines[:, 0] - 0.1 * along, lines[:, 1] + 0.1 * along
    side = np.cross(along, eye)
    side *= (widths / 2 / np.linalg.norm(side, axis=1))[:, None]
    points = np.stack([start - side, end - side, end + side, start + side], axis=1).reshape(-1, 3)
    return pv.PolyData.from_regular_faces(points, np.arange(len(points)).reshape(-1, 4).tolist())


if __name__ == "__main__":
    np.savez("scene.npz", **render_scene(dict(np.load("job.npz"))))
