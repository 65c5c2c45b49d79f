"""The table of features: it lists every key, and what it forgets claims nothing."""

from dataclasses import replace
from pathlib import Path

import pytest

import punchfe
from punchfe.fe.evidence import validated_groups, with_evidence
from punchfe.fe.result import Result
from punchfe.materials.parameters import default_parameters
from punchfe.meshes.symmetry import mirror_planes
from punchfe.specimens import features
from punchfe.specimens.details import details_of
from punchfe.specimens.features import FEATURES, LISTED, features_of, kind_of_slab, with_unlisted
from punchfe.specimens.tables.feature_words import SIGNS

EXAMPLES = Path(__file__).parents[2] / "examples"
PLAIN = punchfe.find_specimen("Birkle 2004/1")
LAP = {"along": "x", "centre_mm": 400, "length_mm": 400}
SECOND = {"material": "steel", "depth_mm": 30, "ratio_pct": 0.4}


def judged(specimen):
    settings = {"layers": 10, "plan_cells": 6, "slower": 1, "parameter_values": default_parameters().values()}
    return with_evidence(
        Result(specimen, 100.0, 0, 0, None, "punching", True, {}, (), (), {}, settings, 0, 0, None, None)
    )


@pytest.fixture
def table_without(monkeypatch):
    """Put a table in place whose author forgot something."""

    def use(listed=LISTED):
        monkeypatch.setattr(features, "FEATURES", with_unlisted(listed))
        features._owners.cache_clear()

    yield use
    features._owners.cache_clear()


def test_every_key_and_choice_is_listed():
    assert tuple(FEATURES.values()) == LISTED


def test_a_forgotten_table_gets_no_range_no_formula_and_no_symmetry(table_without):
    banded = punchfe.find_specimen(EXAMPLES / "banded.toml")
    assert judged(banded).V_interval_kN and punchfe.predict(banded, "ec2-2004").V_kN
    assert mirror_planes(details_of(banded)) == (True, True)
    table_without(tuple(own for own in LISTED if own.name != "band"))
    assert judged(banded).V_interval_kN is None and "bars.band.width_mm" in judged(banded).V_interval_reason
    assert "does not cover bars.band.width_mm" in punchfe.predict(banded, "ec2-2004").reason
    assert mirror_planes(details_of(banded)) == (False, False)
    assert judged(PLAIN).V_interval_kN


def test_a_forgotten_choice_of_a_plain_key_gets_no_range(table_without, monkeypatch):
    forgetful = features.PLAIN["column"].replace("|pad", "")
    monkeypatch.setitem(features.PLAIN, "column", forgetful)
    table_without()
    pad = punchfe.with_values(PLAIN, {"column": {"c1_mm": 250, "kind": "pad"}})
    assert "column.kind = pad" in judged(pad).V_interval_reason
    assert judged(PLAIN).V_interval_kN


def test_a_feature_that_states_no_evidence_claims_none(table_without):
    table_without(tuple(replace(own, evidence=None) for own in LISTED))
    assert judged(punchfe.find_specimen(EXAMPLES / "opening.toml")).expected is None


def test_a_feature_claims_tests_only_if_the_validation_has_some():
    tested = {name for group in validated_groups().values() for name in group["features"]}
    assert tested == {own.name for own in LISTED if own.evidence == "tests"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bars.lap": LAP, "slab": {"length_mm": 2400, "thickness_mm": 160}}, "a lap splice"),
        ({"second_bars": SECOND | {"band": {"width_mm": 500, "ratio_pct": 0.8}}}, "a band in the second mat"),
    ],
)
def test_a_slab_with_more_than_its_kind_was_tested_with_gets_no_range(changes, words):
    found = judged(punchfe.with_values(PLAIN, changes))
    assert found.V_interval_kN is None and found.V_interval_reason.endswith(f"steel bars that have {words}")


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("frp_square", "concentric slabs with FRP bars"),
        ("moment", "eccentric slabs with FRP bars"),
        ("edge", "edge columns with FRP bars"),
        ("deck", "one-way decks with FRP bars"),
        ("banded", "concentric slabs with steel bars and a band of bars"),
        ("opening", "concentric slabs with steel bars and openings"),
    ],
)
def test_kinds_have_the_names_that_results_have_stored(name, kind):
    specimen = punchfe.find_specimen(EXAMPLES / f"{name}.toml")
    assert kind_of_slab(specimen) == judged(specimen).expected["slabs"] == kind


def test_a_value_of_zero_is_no_feature():
    assert features_of(punchfe.with_values(PLAIN, {"column.eccentricity_mm": 0})) == []


def test_the_reader_of_tables_watches_for_every_part():
    assert {next(iter(own.keys)) for own in LISTED if own.role == "part"} - {"column"} <= SIGNS.keys()
