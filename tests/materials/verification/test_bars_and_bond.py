"""The laws of bars and bond along strain paths, and the parameter file."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from punchfe import InputError
from punchfe.materials import bond
from punchfe.materials.bars import bar_stress, bar_values
from punchfe.materials.concrete.law import law_of
from punchfe.materials.parameters import ParameterSet, default_parameters, read_parameters
from punchfe.materials.simd.lanes import decay, power


@given(st.floats(0, 8), st.floats(1e-4, 1), st.floats(0, 0.8))
def test_the_quick_functions_keep_their_stated_accuracy(x, base, exponent):
    assert decay(x) == pytest.approx(np.exp(-x), rel=2e-5)
    assert power(base, exponent) == pytest.approx(base**exponent, rel=1e-3)


def follow(law, values, strains):
    history = np.zeros(2)
    return [float(law(strain, history, values)) for strain in strains]


def test_steel_yields_hardens_unloads_and_breaks():
    steel = bar_values(200_000, 500, 600, 0.1)
    stresses = follow(bar_stress, steel, [0.001, 0.0025, 0.1, 0.098, 0.101, 0.05])
    assert stresses == pytest.approx([200, 500, 600, 200, 0, 0], abs=0.01)


def test_frp_is_linear_to_rupture():
    frp = bar_values(50_000, 800, 800, 0.016)
    assert follow(bar_stress, frp, [0.0159, 0.008, 0.0161, 0.008]) == pytest.approx([795, 400, 0, 0])


def test_ribbed_steel_follows_model_code_2010():
    stresses = follow(
        bond.bond_stress, bond.bar_bond("ribbed", 36.0, 20.0), [0.25, 1.0, 2.0, 7.0, 20.0, -20.0]
    )
    assert stresses == pytest.approx([15 * 0.25**0.4, 15, 15, 10.5, 6, -6], rel=1e-3)


def test_bonded_frp_takes_the_energy_of_lu_et_al():
    slips = np.linspace(0, 0.5, 2000)
    energy = np.trapezoid(follow(bond.bond_stress, bond.sheet_bond(3.0, 1.0), slips), slips)
    assert energy == pytest.approx(0.308 * 1.25 / 2.25 * 3**0.5, rel=0.005)


def test_a_parameter_set_survives_its_file_in_any_encoding(tmp_path):
    own = replace(default_parameters(), name="Zürich", fracture_factor=0.8)
    (tmp_path / "set.json").write_text(own.to_json(), "utf-16")
    assert read_parameters(tmp_path / "set.json") == own


def test_the_set_2026_2_opens_by_name_and_runs_through_the_same_law_without_its_new_terms(tmp_path):
    old = read_parameters("2026.2")
    assert (old.name, old.weakening, len(old.values())) == ("2026.2", 260.8, 19)
    assert (old.dilatancy, old.flat_cracks) == (0, 0)
    assert law_of(old) is law_of(default_parameters())
    (tmp_path / "set.json").write_text(old.to_json())
    assert read_parameters(tmp_path / "set.json") == old


@pytest.mark.parametrize(
    ("key", "value"),
    [("format_version", 4), ("fracture", 1), ("fracture_factor", "1,1"), ("crushing_mm", 500), ("name", "")],
)
def test_a_bad_parameter_file_is_refused_by_key(tmp_path, key, value):
    (tmp_path / "set.json").write_text(json.dumps(json.loads(ParameterSet().to_json()) | {key: value}))
    with pytest.raises(InputError) as refusal:
        read_parameters(tmp_path / "set.json")
    assert refusal.value.field == key
