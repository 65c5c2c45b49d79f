"""The time and memory of slabs that lose their symmetry, against the plain slab. It fails past a limit.

python benchmarks/symmetry.py
"""

import resource
import sys
import time
from pathlib import Path

import punchfe

MOST_TIMES, MOST_MB = 5.0, 1000.0
MOMENTS = {"column.eccentricity_mm": 150, "column.eccentricity_y_mm": 80}
# The supports stay as far from the column as in the plain slab: a longer span takes more steps in any slab.
SET_BACK = {"column.setback_mm": 300, "slab.length_mm": 1425, "supports.span1_mm": 1325}
AN_L = [[-150, -150], [200, -150], [200, 0], [0, 0], [0, 200], [-150, 200]]
CHANGES = {
    "plain": {},
    "opening on an axis": {"openings": [{"length_mm": 250, "centre_mm": [250, 0]}]},
    "opening off the axes": {"openings": [{"length_mm": 250, "centre_mm": [250, 250]}]},
    "two moments": MOMENTS,
    "L-shaped column": {"column.outline_mm": AN_L},
    "set back, two moments": SET_BACK
    | MOMENTS
    | {"column.position": "edge"}
    | {"slab.width_mm": 2000, "supports.span2_mm": 1800},
    "set back, held corner": SET_BACK | {"column.position": "corner", "column.rotation": "held"},
}

if __name__ == "__main__":
    example = punchfe.find_specimen(Path(__file__).parents[1] / "examples" / "opening.toml")
    plain = punchfe.with_values(example, {"openings": None, "gauges": None})
    punchfe.simulate(example, mesh="coarse", slower=0.1)  # loads the kernels
    seconds, peak_MB = {}, 0.0
    print(f"{'':22}{'cells':>7}{'steps':>7}{'CPU s':>7}{'times':>7}{'peak MB':>9}")
    for name, changes in CHANGES.items():
        slab, started = punchfe.with_values(plain, changes), time.process_time()
        settings = punchfe.simulate(slab).settings
        seconds[name] = time.process_time() - started
        peak_MB = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        times = seconds[name] / seconds["plain"]
        print(
            f"{name:22}{settings['cells']:7}{settings['steps']:7}{seconds[name]:7.1f}{times:7.1f}{peak_MB:9.0f}"
        )
    sys.exit(max(seconds.values()) > MOST_TIMES * seconds["plain"] or peak_MB > MOST_MB)
