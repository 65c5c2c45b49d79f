"""Reading, writing and changing specimen files."""

import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from punchfe.files.errors import InputError
from punchfe.files.text import read_text
from punchfe.specimens.details import details_of
from punchfe.specimens.model_keys import all_keys, is_table
from punchfe.specimens.specimen_file import (
    parse_settings,
    read_specimen,
    safe_name,
    specimen_from_dict,
    to_toml,
    with_values,
)

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(path for path in (ROOT / "examples").glob("*.toml") if "[slab]" in path.read_text())
TEXT = (ROOT / "examples" / "frp_square.toml").read_text()
SQUARE = specimen_from_dict(tomllib.loads(TEXT))


@pytest.fixture
def read(tmp_path):
    def read(content, name="slab.toml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_specimen(tmp_path / name)

    return read


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_reads_back_as_written(path, read):
    specimen = read_specimen(path)
    assert read(to_toml(specimen)) == specimen


def test_first_example_has_the_printed_reinforcement_ratio():
    assert 100 * details_of(SQUARE).layers[0].ratio == pytest.approx(1.56, abs=0.005)


def test_specimen_is_immutable():
    with pytest.raises(ValidationError):
        SQUARE.slab.thickness_mm = 100


def test_id_defaults_to_the_file_name(read):
    assert read(edited('id = "FRP square"', ""), "PG 1.toml").id == "PG 1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_encodings_and_line_ends(encoding, line_end, read):
    text = edited("FRP square", "Müller 板").replace("\n", line_end)
    assert read(text.encode(encoding)) == with_values(SQUARE, {"id": "Müller 板"})


@pytest.mark.parametrize(("name", "encoding"), [("Müller é", "cp1252"), ("Плита номер один", "cp1251")])
def test_code_page_is_read_with_a_warning(name, encoding, read):
    with pytest.warns(UserWarning, match=encoding):
        assert read(edited("FRP square", name).encode(encoding)).id == name


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fc_MPa", "FC_MPA"),
        ("[slab]", "[Slab]"),
        ('"frp"', '" FRP "'),
        ('"frp"', "“frp”"),
        ("= 38.6", '= "38,6"'),
        ("= 38.6", "=\u00a038.6"),
        ("count = 18", "count = 18.0"),
        ("format_version = 1", ""),
    ],
)
def test_other_spellings_give_the_same_specimen(old, new, read):
    assert read(edited(old, new)) == SQUARE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness_mm", "thicknes_mm", "slab.thicknes_mm: .*did you mean slab.thickness_mm"),
        ("thickness_mm", "thickness_yd", "did you mean slab.thickness_mm"),
        ("thickness_mm", "h", "did you mean slab.thickness_mm"),
        ("E_GPa", "E", "did you mean bars.E_GPa"),
        ("[supports]", "[suports]", "did you mean supports"),
        ("[concrete]", "", "another heading: did you mean concrete.fc_MPa"),
        ("[bars]", "[[bars]]", "bars = .*single square brackets"),
        ("[column]", "[slab]", "line 10 .* twice"),
        ("count = 18", "count = 18\nCount = 18", "bars.count: is given twice"),
        ("thickness_mm = 200", "", "slab.thickness_mm: is missing"),
        ("= 38.6", "= 38,6", "line 18 = 'fc_MPa = 38,6.*decimal point"),
        ("= 38.6", "= 38.6 MPa", "number alone"),
        ("= 38.6", '= "38.6 MPa"', "concrete.fc_MPa = '38.6 MPa': must be a number"),
        ("= 38.6", "= true", "concrete.fc_MPa = True: must be a number"),
        ("= 38.6", "= nan", "finite"),
        ("= 38.6", "= [38.6, 40]", "must be a number"),
        ("= 2500", '= "2,500"', "write 2500 or 2.500"),
        ("count = 18", "count = 18.5", "whole number"),
        ('"frp"', "frp", 'put text in quotes: "frp"'),
        ('"frp"', '"GFRP"', 'did you mean "frp"'),
        ("[column]", '[column]\nshape = "square"', 'did you mean "rectangular"'),
        ("V_kN = 431", "curve = [1, 2]", "measured.curve.*pairs"),
        ("V_kN = 431", "curve = [[0, 0], [1, true]]", "measured.curve.*not true or false"),
        ("format_version = 1", "format_version = 2\nnew_key = 1", "format_version = 2: .*upgrade"),
    ],
)
def test_faults_are_named(old, new, message, read):
    with pytest.raises(InputError, match=message):
        read(edited(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04\x14\x00\x00\x00" + bytes(range(256)), "not a text file"),
        (b"a = " + b"[" * 5000, "is not TOML"),
        (b"#" * 10_000_001, "limit of 10 MB"),
    ],
    ids=["empty", "binary", "nested", "huge"],
)
def test_other_files_are_refused(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_text(path)


def test_a_value_replaces_its_alternatives():
    changes = {"bars.ratio_pct": 1.0, "concrete.fcu_MPa": 50, "bars.diameter_mm": 16}
    details = details_of(with_values(SQUARE, changes))
    assert details.layers[0].ratio == pytest.approx(0.01)
    assert details.fc_MPa == pytest.approx(40)
    assert details.layers[0].area_mm2 == pytest.approx(201.06, abs=0.01)


def test_two_alternatives_at_once_are_refused():
    with pytest.raises(InputError, match=r"cannot be given with bars\.spacing_mm"):
        with_values(SQUARE, {"bars.ratio_pct": 1.0, "bars.spacing_mm": 100})


def test_none_removes_keys_and_tables():
    changed = with_values(SQUARE, {"column.far_stub_mm": None, "measured": None, "second_bars.count": None})
    assert (changed.column.far_stub_mm, changed.measured.V_kN, changed.second_bars) == (None, None, None)
    assert SQUARE.column.far_stub_mm == 300


def test_settings_as_typed_in_a_shell():
    settings = [
        "Concrete.FC_mpa = 40,5",
        "id=007",
        "note=a=b [c]",
        "mesh.symmetry=none",
        "column.far_stub_mm=",
        'bars.bond="perfect"',
        "measured.lower_bound=true",
        "supports.kind=bearings",
        "supports.points_mm=[[900, 0], [-900, 900], [-900, -900]]",
    ]
    slab = with_values(SQUARE, parse_settings(settings))
    assert (slab.concrete.fc_MPa, slab.id, slab.note, slab.mesh.symmetry) == (40.5, "007", "a=b [c]", "none")
    assert (slab.column.far_stub_mm, slab.bars.bond, slab.measured.lower_bound) == (None, "perfect", True)
    assert slab.supports.points_mm == ((900, 0), (-900, 900), (-900, -900))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("concrete.fc_MPa", "KEY=VALUE"),
        ("fc_MPa=40", "did you mean concrete.fc_MPa"),
        ("concrete=40", "is a table"),
        ("concrete.fc_MPa.x=40", "holds one value"),
        ("concrete.fc_MPa=true", "must be a number"),
        ("supports.points_mm=1,2", "square brackets"),
    ],
)
def test_bad_settings(setting, message):
    with pytest.raises(InputError, match=message):
        with_values(SQUARE, parse_settings([setting]))


@given(st.text(st.characters(exclude_categories=("Cc", "Cs")), min_size=1).filter(str.strip), st.text())
def test_names_stay_text(name, note):
    specimen = with_values(SQUARE, {"id": name, "note": note.replace("\r", "")})
    assert specimen_from_dict(tomllib.loads(to_toml(specimen))) == specimen
    assert re.fullmatch(r"[A-Za-z0-9][\w.-]{0,66}", safe_name(name), re.ASCII)


def test_safe_names_differ():
    ids = ["C1", "C1'", 'C1"', "C1/", "../C1", "C 1", "C_1", "..", "板", "梁", "x" * 70, "x" * 71]
    assert len({safe_name(text) for text in ids}) == len(ids)
    assert safe_name("PG-2b") == "PG-2b"


def test_manual_lists_every_key():
    manual = (ROOT / "docs" / "specimen.md").read_text()
    names = {key.rpartition(".")[2] for key in all_keys() if not is_table(key)}
    assert [name for name in names if f"`{name}`" not in manual] == []
