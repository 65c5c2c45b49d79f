"""Keys in other units, bars by their size, and the file's schema."""

import json
import tomllib
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from punchfe import InputError, specimen_from_dict, with_values
from punchfe.cli.app import app
from punchfe.specimens.database import database
from punchfe.specimens.key_units import other_names, with_us_units
from punchfe.specimens.model_keys import all_keys, read_key
from punchfe.specimens.schema import specimen_schema
from punchfe.specimens.specimen_file import parse_settings, read_specimen, to_toml
from punchfe.studies.study_file import study_from_dict

ROOT = Path(__file__).parents[2]
US = ROOT / "examples" / "us_units.toml"
METRIC = {
    "id": "US units",
    "slab": {"length_mm": 3048, "thickness_mm": 203.2},
    "column": {"c1_mm": 406.4},
    "supports": {"span1_mm": 2743.2},
    "concrete": {"fc_MPa": 31.0264078193},
    "bars": {
        **{"material": "steel", "depth_mm": 165.1, "diameter_mm": 19.05, "spacing_mm": 152.4},
        "fy_MPa": 468.843495935,
    },
}


def edited(tmp_path, old, new):
    text = US.read_text()
    assert old in text
    (path := tmp_path / "slab.toml").write_text(text.replace(old, new))
    return read_specimen(path)


def test_a_file_in_inches_is_its_metric_twin_and_keeps_its_units_when_saved():
    slab = read_specimen(US)
    assert slab == specimen_from_dict(METRIC | {"print_units": "us"})
    assert specimen_from_dict(tomllib.loads(to_toml(slab))) == slab
    assert specimen_from_dict(METRIC).print_units is None


# NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("typed", "key", "value"),
    [
        ("Slab.Length_FT", "slab.length_mm", 304.8),
        ("slab.length_m", "slab.length_mm", 1000),
        ("bars.y.area_in2", "bars.y.area_mm2", 645.16),
        ("concrete.fc_psi", "concrete.fc_MPa", 6.894757e-3),
        ("concrete.fc_kgf_per_cm2", "concrete.fc_MPa", 9.80665e-2),
        ("bars.E_ksi", "bars.E_GPa", 6.894757e-3),
        ("bars.E_MPa", "bars.E_GPa", 1e-3),
        ("measured.V_kip", "measured.V_kN", 4.448222),
        ("concrete.Gf_lb_per_in", "concrete.Gf_N_per_mm", 0.1751268),
        ("concrete.Gf_N_per_m", "concrete.Gf_N_per_mm", 1e-3),
        ("supports.in_plane_kip_per_in_per_ft", "supports.in_plane_kN_per_mm_per_m", 0.1751268 / 0.3048),
        ("measured.rotation_deg", "measured.rotation_mrad", 17.45329),
        ("bars.ratio_permille", "bars.ratio_pct", 0.1),
        ("openings[2].trimming.anchorage_in", "openings.2.trimming.anchorage_mm", 25.4),
    ],
)
def test_one_of_each_unit(typed, key, value):
    assert read_key(typed, 1) == (key, pytest.approx(value, rel=1e-6))


def test_no_other_spelling_hides_a_key_or_another_spelling():
    places = [key.rpartition(".") for key in all_keys()]
    names = [f"{table}.{own}".lower() for table, _, name in places for own in (name, *other_names(name))]
    assert len(names) == len(set(names)) > 2 * len(places)


@settings(derandomize=True, max_examples=50)
@given(
    st.sampled_from([key for key in all_keys() if key.endswith("_mm") and "_per_" not in key]),
    st.floats(1e-3, 1e4),
)
def test_twelve_inches_are_a_foot_for_every_length(key, feet):
    stem = key.removesuffix("mm")
    assert read_key(f"{stem}in", 12 * feet) == (key, pytest.approx(read_key(f"{stem}ft", feet)[1]))


@pytest.mark.parametrize(
    ("size", "diameter_mm"), [("#5", 15.875), ("No. 9", 28.6512), ("#10", 32.258), ("15M", 16), ("t12", 12)]
)
def test_a_bar_is_named_by_its_size(tmp_path, size, diameter_mm):
    assert edited(tmp_path, '"#6"', f'"{size}"').bars.diameter_mm == pytest.approx(diameter_mm)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("c1_in = 16", "c1_in = 16\nc1_mm = 400", "column.c1_mm: is given twice, in two units"),
        ('size = "#6"', 'size = "#6"\ndiameter_in = 1', "bars.diameter_mm: is given twice"),
        ('"#6"', "#6", 'put the size in quotes: "#6"'),
        ('"#6"', "8", "bars.size = 8: must name a bar"),
        ('"#6"', '"#12"', "is no US bar size"),
        ("c1_in = 16", 'c1_in = "16 in"', "column.c1_in = '16 in': must be a number"),
        ("c1_in = 16", "c1_in = true", "column.c1_in = True: must be a number"),
        ("c1_in = 16", "c1_psi = 16", "column.c1_psi: is not a known key; did you mean column.c1_mm"),
        (
            "fc_psi = 4500",
            "fc_psi = 4.5",
            r"concrete.fc_psi = 4.5: this is fc_MPa = 0.031\d*, which must be 8 to 160$",
        ),
    ],
)
def test_a_slip_is_named_in_the_files_own_words(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, old, new)


def test_number_ten_is_in_doubt_among_millimetres():
    bars = {"material": "steel", "depth_mm": 165, "size": "#10", "spacing_mm": 200}
    with pytest.raises(InputError, match=r"bars.size = '#10': is 32.3 mm as a US size, but 9.5 mm"):
        specimen_from_dict(METRIC | {"bars": bars})


@pytest.mark.parametrize("listed", [lambda own: [own], lambda own: own, lambda own: {"0": own}])
def test_openings_and_assumed_keys_take_other_units(listed):
    opening = {"length_in": 10, "centre_ft": [2, 0]}
    slab = specimen_from_dict(METRIC | {"openings": listed(opening), "assumed": ["bars.fy_ksi"]})
    assert (slab.openings[0].length_mm, slab.openings[0].centre_mm) == (254, (609.6, 0))
    assert (slab.assumed, slab.print_units) == (("bars.fy_MPa",), "us")


def test_changes_and_studies_take_other_units():
    slab = read_specimen(US)
    changed = with_values(slab, parse_settings(["bars.size=#5", "slab.thickness_in=8,5", "bars.fy_ksi="]))
    assert (changed.bars.diameter_mm, changed.slab.thickness_mm, changed.bars.fy_MPa) == (15.875, 215.9, None)
    with pytest.raises(InputError, match=r"slab.thickness_in = '0.3': this is thickness_mm = 7.62, .*3000$"):
        with_values(slab, parse_settings(["slab.thickness_in=0.3"]))
    with pytest.raises(InputError, match="in two units"):
        with_values(slab, {"column.c1_in": 12, "column.c1_mm": 300})
    study = {
        "base": str(US),
        "grid": {"column.c1_in": [10, 20], "bars.size": ["#5"]},
        "against": "column.c1_in",
    }
    assert [case.inputs for case in study_from_dict(study).cases] == [
        {"column.c1_mm": side, "bars.diameter_mm": 15.875} for side in (254, 508)
    ]


def test_results_are_printed_in_us_units_too():
    text = "444.8 to 889.6 kN, at 25.4 mm and 30 kN/mm"
    assert with_us_units(specimen_from_dict(METRIC), text) == text
    assert with_us_units(read_specimen(US), text) == (
        "444.8 to 889.6 kN = 100.0 to 200 kip, at 25.4 mm = 1.00 in and 30 kN/mm"
    )
    # ACI 318-19 in its own units: 4 sqrt(4500) psi on 4 x 22.5 x 6.5 square inches. In MPa it has 0.33.
    printed = CliRunner().invoke(app, ["formulas", str(US), "--method", "aci318-19"]).stdout
    assert "V (kip)" in printed
    assert float(printed.split("aci318-19")[1].split()[1]) == pytest.approx(156.97, rel=0.01)


@pytest.mark.slow
def test_the_verdict_and_the_page_give_kips(tmp_path):
    done = CliRunner().invoke(app, ["simulate", str(US), "--mesh", "coarse", "--out", str(tmp_path / "o")])
    V_kN = json.loads((tmp_path / "o" / "result.json").read_text())["V_kN"]
    both = f"{V_kN:.0f} kN = {round(V_kN) / 4.448222:.0f} kip"
    assert both in done.stdout and both in (tmp_path / "o" / "report.html").read_text()


def test_the_published_schema_is_the_printed_one():
    printed = CliRunner().invoke(app, ["specimens", "--schema"]).stdout
    assert (ROOT / "docs" / "specimen.schema.json").read_text() == printed, "write it again, with --schema"
    jsonschema.Draft7Validator.check_schema(json.loads(printed))


def test_the_schema_takes_the_examples_and_the_database():
    checker = jsonschema.Draft7Validator(specimen_schema())
    files = [tomllib.loads(path.read_text()) for path in (ROOT / "examples").glob("*.toml")]
    files = [own for own in files if "slab" in own]
    files += [
        tomllib.loads(to_toml(own.specimen())) for own in list(database().values())[::9] if not own.lacks()
    ]
    assert len(files) > 40
    assert [error.message for own in files for error in checker.iter_errors(own)] == []


@pytest.mark.parametrize(
    "column",
    [
        {},
        {"c1_in": 0.1},
        {"c1_mm": 300, "c1_in": 12},
        {"c1_mm": 300, "kind": "wall"},
        {"c1_mm": 300, "c3_mm": 1},
    ],
)
def test_the_schema_refuses_what_punchfe_refuses(column):
    assert not jsonschema.Draft7Validator(specimen_schema()).is_valid(METRIC | {"column": column})
    with pytest.raises(InputError):
        specimen_from_dict(METRIC | {"column": column})
