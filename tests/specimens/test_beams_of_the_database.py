"""The beams of the database against their table and the rules that fill its gaps. None is simulated here."""

import subprocess
import sys
import tomllib
from itertools import groupby

import pytest

from punchfe.specimens.database import find_entry, record, specimen_file, specimen_set
from punchfe.specimens.database.printed import printed_table
from punchfe.specimens.details import details_of
from punchfe.specimens.features import features_of
from punchfe.specimens.specimen_file import specimen_from_dict

ROWS = printed_table("beams")


def test_every_beam_is_a_strip_with_its_printed_span_and_steel():
    assert len(ROWS) == 204 + 169
    for entry, row in zip(specimen_set("beams").entries, ROWS, strict=True):
        beam = details_of(entry.specimen())
        bars, legs = beam.layers[0], beam.legs
        assert "strip" in [own.name for own in features_of(beam.specimen)]
        assert (beam.reach_mm[0], bars.depth_mm) == (float(row["a_mm"]), float(row["d_mm"]))
        assert 100 * bars.ratio == pytest.approx(float(row["rho_pct"]))
        assert ("slab.thickness_mm" in entry.assumed) == (not row["h_mm"])
        assert bool(legs) == bool(row["stirrup_rho_pct"])
        if legs:
            ratio = legs.rails * legs.area_mm2 / (beam.size_mm[1] * legs.spacing_mm)
            assert 100 * ratio == pytest.approx(float(row["stirrup_rho_pct"]), rel=0.005)
            assert legs.last_mm + legs.first_mm == pytest.approx(beam.shear_span_mm, abs=0.5)
            assert legs.spacing_mm == pytest.approx(beam.d_mm / 3, rel=0.15)


@pytest.mark.parametrize(
    "name, h_mm, plate_mm", [("slender/23", 193, 67.2), ("slender/52", 336, 120), ("slender/55", 1300, 300)]
)
def test_what_a_slender_beam_lacks_follows_from_its_depth(name, h_mm, plate_mm):
    entry = find_entry(name)
    beam = entry.specimen()
    assert (beam.slab.thickness_mm, beam.column.c1_mm, beam.supports.width_mm) == (h_mm, plate_mm, plate_mm)
    assert specimen_from_dict(tomllib.loads(specimen_file(entry))) == beam
    assert "inferred from the width" in record(entry).doubts


def test_every_third_series_is_reserved():
    entries = specimen_set("beams").entries
    runs = [list(own) for _, own in groupby(entries[:204], lambda entry: entry.given.slab.width_mm)]
    names = dict.fromkeys(entry.series for entry in entries[204:])
    for series in (runs, [[entry for entry in entries if entry.series == name] for name in names]):
        for number, own in enumerate(series):
            assert {(e.series, record(e).reserved) for e in own} == {(own[0].series, number % 3 == 2)}


def test_slabs_are_found_without_building_the_beams():
    script = (
        "from punchfe.specimens.database import beams, find_entry, record, specimen_set\n"
        "record(find_entry('C1')), specimen_set('steel')\n"
        "assert not beams.cache_info().currsize"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
