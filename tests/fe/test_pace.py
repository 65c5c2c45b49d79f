"""The pace, the slower look at the peak, and when a run ends."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from punchfe.fe import solving
from punchfe.fe.core.stepping import Stepper
from punchfe.fe.slab import pace
from punchfe.fe.slab.ending import Watch


def ended(points, microstrain=lambda stroke: 500 * stroke, yielding=np.inf, breaking_mm=np.inf):
    """Follow a curve of (stroke in mm, load) on a span of 1000 mm. Return how and where it ends."""
    watch = Watch(1000.0, yielding, 3.0, breaking_mm)
    for stroke in np.arange(0.05, points[-1][0], 0.05):
        watch.add(stroke, np.interp(stroke, *np.transpose([(0, 0), *points])), microstrain(stroke))
        if ending := watch.ending(0.0, parted_mm=stroke / 12):
            return ending, stroke
    return None, None


def test_a_drop_ends_a_run_once_it_has_lasted():
    assert ended([(10, 100), (11, 50), (30, 50)]) == ("drop", pytest.approx(1.04 * 10.44, abs=0.1))


def test_a_run_does_not_end_while_its_load_climbs_back():
    assert ended([(10, 100), (11, 80), (14, 86), (22, 92), (40, 120), (41, 50), (60, 50)])[1] > 40
    level = [(5, 95), (30, 100), (31, 94), (40, 99), (60, 99)]
    assert ended(level, yielding=2500) == ("plateau", pytest.approx(38.2, abs=0.1))  # at 98, and not at 35 mm


def test_a_climb_is_seen_just_after_a_sharp_drop():
    assert ended([(10, 100), (10.1, 60), (11, 76), (20, 120), (21, 50), (30, 50)])[1] > 20


@pytest.mark.parametrize(("breaking_mm", "end"), [(1.0, ("split", 14.05)), (np.inf, ("drop", 31.9))])
def test_a_run_ends_as_the_load_falls_on_a_broken_panel_unless_steel_holds_it(breaking_mm, end):
    curve = [(10, 100), (11, 97), (14, 99), (15, 98), (30, 120), (31, 80), (50, 80)]
    assert ended(curve, breaking_mm=breaking_mm) == (end[0], pytest.approx(end[1], abs=0.11))


def test_a_deep_dip_at_first_cracking_ends_no_run():
    curve = [(1, 100), (2, 60), (6, 60), (20, 150), (21, 50), (30, 50)]
    assert ended(curve)[1] > 20
    assert ended(curve, lambda stroke: 500 * min(stroke, 1))[1] < 2  # the bars took over nothing


def test_a_plateau_needs_yielded_bars():
    assert ended([(10, 100), (100, 101)], yielding=2500) == ("plateau", pytest.approx(35, abs=0.1))
    assert ended([(10, 100), (100, 101)]) == (None, None)


@given(st.floats(1e-3, 100), st.floats(1e-4, 0.01), st.floats(0, 5), st.floats(1, 100))
def test_unrest_and_slower_only_ever_slow_the_jack(stroke_mm, frequency, unrest, slower):
    calm, restless = pace.Pace(10.0, 1500, 1.0), pace.Pace(10.0, 1500, slower)
    calm.follow(frequency, 0.0, False)
    restless.follow(frequency, unrest, False)
    assert 0 < slower * restless.speed_mm(stroke_mm) <= calm.speed_mm(stroke_mm) * (1 + 1e-12)


def test_a_kept_state_goes_on_to_the_bit(rigs):
    model = rigs.build_model(rigs.slab(rigs.TINY), 3)
    stepper = Stepper(model)

    def loads(strokes):
        return [stepper.run(stroke, 0.005) for stroke in strokes]

    loads(np.linspace(0.05, 1, 10))
    kept, on = stepper.keep(), np.linspace(1.2, 4, 10)
    first = loads(on)
    stepper.resume(kept)
    assert loads(on) == first


def test_the_rate_check_compares_the_last_two_looks(rigs):
    result = rigs.tiny()
    *_, before, last = result["settings"]["pace"]
    assert last["slower"] == 3 * before["slower"]
    assert last["V_kN"] == pytest.approx(result["V_kN"], rel=1e-3)
    assert result["checks"]["rate"]["value"] == pytest.approx(abs(before["V_kN"] / last["V_kN"] - 1))
    assert rigs.tiny(slower=6)["V_kN"] == pytest.approx(result["V_kN"], rel=0.03)


def test_a_load_that_moves_is_followed_until_it_settles_or_is_not_trusted(rigs, monkeypatch):
    usual = rigs.tiny()
    for name, value in (("STEPS_PER_LAYER", 30), ("LEAST_PERIODS", 0.1), ("UNREST_PERIODS", 0.2)):
        monkeypatch.setattr(pace, name, value)
    hasty = rigs.tiny()
    assert len(hasty["settings"]["pace"]) > 2 and hasty["checks"]["rate"]["passed"]
    assert hasty["V_kN"] == pytest.approx(usual["V_kN"], rel=0.05)
    monkeypatch.setattr(solving, "MOST_LOOKS", 2)
    cut_short = rigs.tiny()
    assert not cut_short["checks"]["rate"]["passed"] and not cut_short["trusted"]
