"""Renew everything that rests on the model: parameters, ranges, equations, and the docs' tables and plots.

    mpirun -n 2 python tools/renew.py DIR [STAGE...]

DIR keeps every solved case, so the command can be stopped and run again, and no case is solved twice. With no
STAGE it runs them all. A stage that fails does not stop the later ones, unless they rest on it.
"""

import argparse
import json
import sys
import time
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from renewal import accuracy, features, numerics, published
from renewal.campaign import Campaign, Stage

from punchfe import InputError
from punchfe.cli.common import is_root, world
from punchfe.fe.version import model_version
from punchfe.files.writing import write_json, write_text
from punchfe.materials.parameters import default_parameters
from punchfe.studies.batch.runner import Case, Solver
from punchfe.validation.stamp import STAMP_FILE, differences, probes, stamp_of

# The dearest comes last. Every stage rests on the first, which sets the parameters.
STAGES = {
    s.name: s
    for s in (*accuracy.STAGES, *features.STAGES, *numerics.QUICK, *published.STAGES, numerics.CONVERGENCE)
}


class Pinned(Solver):
    """The model under one version for a whole campaign, whatever the parameter sets are called."""

    def __init__(self, solver: Solver, version: str) -> None:
        self._solver, self._version = solver, version

    def version(self, case: Case) -> Any:
        return [self._version, (case.parameters or default_parameters()).values()]

    def seconds(self, case: Case) -> float:
        return self._solver.seconds(case)

    def solve(self, case: Case, fields: bool) -> Any:
        return self._solver.solve(case, fields)


def say(text: str) -> None:
    if is_root():
        print(text, flush=True)


def plan(stages: Sequence[Stage], solver: Solver) -> None:
    """Print each stage's number of cases, and the estimate of their time on one core."""
    count, minutes = 0, 0.0
    for stage in stages:
        try:
            cases = stage.cases()
            own = sum(map(solver.seconds, cases)) / 60
        except InputError as error:
            say(f"{stage.name:16} cannot be priced: {error}")
            continue
        count, minutes = count + len(cases), minutes + own
        say(f"{stage.name:16} {len(cases):5} cases {own:6.1f} core-minutes   {stage.about}")
    say(f"{'in all':16} {count:5} cases {minutes:6.1f} core-minutes, less whatever DIR already holds")


def pinned_version(folder: Path, same_model: bool) -> str:
    path = folder / "model-version.txt"
    earlier = path.read_text() if path.is_file() else None
    if same_model and earlier:
        return earlier
    if earlier not in (None, model_version()):
        say("The model's source has changed, so every case is solved again. If no result can have changed,")
        say("stop now and add --same-model.")
        return model_version()
    folder.mkdir(parents=True, exist_ok=True)
    write_text(path, model_version())
    return model_version()


def stamp(campaign: Campaign, stage: Stage) -> None:
    """Record that a stage is renewed. Those that were renewed with another model must run again."""
    rows = campaign.run(probes())

    def write() -> None:
        now = stamp_of(rows, campaign.folder)
        then = json.loads(STAMP_FILE.read_text("utf-8")) if STAMP_FILE.is_file() else None
        waiting = list(STAGES) if then is None or differences(then, now) else then["stages_to_run"]
        write_json(STAMP_FILE, {"stages_to_run": [name for name in waiting if name != stage.name]} | now)
        write_text(campaign.folder / "model-version.txt", campaign.solver.version(probes()[0])[0])

    campaign.on_root(write)


def main(arguments: Sequence[str], solver: Solver | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("stages", nargs="*", choices=list(STAGES), metavar="STAGE", help=", ".join(STAGES))
    parser.add_argument("--plan", action="store_true", help="count and price the cases, and solve none")
    parser.add_argument(
        "--same-model",
        action="store_true",
        help="keep DIR's cases after a change of source that moves no result",
    )
    options = parser.parse_intermixed_args(arguments)
    stages = [stage for stage in STAGES.values() if stage.name in (options.stages or STAGES)]
    solver = solver or Solver()
    campaign = Campaign(options.folder, world(), solver)
    campaign.on_root(lambda: plan(stages, solver))
    if options.plan:
        return 0
    version = campaign.on_root(lambda: pinned_version(options.folder, options.same_model))
    campaign, failed = Campaign(options.folder, world(), Pinned(solver, version)), []
    for stage in stages:
        say(f"\n== {stage.name}: {stage.about}")
        started = time.monotonic()
        try:
            stage.renew(campaign)
            stamp(campaign, stage)
        except Exception as error:
            failed.append(stage.name)
            say(f"Error: {error}" if isinstance(error, InputError) else traceback.format_exc())
            if stage.name == "calibration":
                break
        outcome = "FAILED" if stage.name in failed else "done"
        say(f"== {stage.name} {outcome} in {time.monotonic() - started:.0f} s")
    say(
        f"\nFailed: {' '.join(failed)}. Mend that, and name those stages."
        if failed
        else "\nAll stages are done."
    )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
