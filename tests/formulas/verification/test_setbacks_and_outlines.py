"""The codes at set-back columns and round any outline: by hand, and against wthisj and structuralcodes."""

from dataclasses import replace
from math import cos, hypot, pi, sin, sqrt, tan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from structuralcodes.codes import mc2010

from punchfe import methods, predict, specimen_from_dict, with_values
from punchfe.specimens.connection import connection_of, simulated_connection

C, D = 300.0, 200.0
BAY = specimen_from_dict(
    {
        "slab": {"thickness_mm": 240},
        "column": {"c1_mm": C},
        "supports": {"bay_x_mm": 8000},
        "concrete": {"fc_MPa": 36, "dg_mm": 16},
        "bars": {"material": "steel", "depth_mm": D, "ratio_pct": 1.0, "fy_MPa": 500},
    }
)
FRP = {"bars": {"material": "frp", "depth_mm": D, "ratio_pct": 1.0, "E_GPa": 50}}
STEEL_CODES = ("ec2-2004", "ec2-2023", "aci318-19", "mc2010")
FRP_CODES = ("aci440-22", "aci440-15", "csa-s806-12")
L_SHAPE = [[-200, -200], [400, -200], [400, 0], [0, 0], [0, 400], [-200, 400]]
STUDS = {"shear_reinforcement": {"rails": 12, "perimeters": 4, "diameter_mm": 10}}
PARTS = (
    {},
    STUDS,
    {"drop_panel": {"length_mm": 900, "depth_mm": 80}},
    {"openings": [{"length_mm": 200, "centre_mm": [500, 100]}]},
)


def slab(method="", more=None, **column):
    keys = {f"column.{key}": value for key, value in column.items()}
    return with_values(BAY, keys | (FRP if method in FRP_CODES else {}) | (more or {}))


def found(method, more=None, **column):
    prediction = predict(slab(method, more, **column), method)
    assert prediction.V_kN, prediction.reason
    return prediction


@pytest.mark.parametrize(("x", "y"), [(50, 50), (300, 40), (40, 600), (900, 100), (100, 1500), (1500, 1500)])
def test_the_perimeter_is_the_least_of_the_closed_and_the_cut_ones(x, y):
    def least(corner_mm, edges):
        closed, across_x = 4 * C + 4 * corner_mm, 3 * C + 2 * x + 2 * corner_mm
        return min(
            closed, across_x, *(3 * C + 2 * y + 2 * corner_mm, 2 * C + x + y + corner_mm) * (edges - 1)
        )

    for edges, column in enumerate(({"position": "edge"}, {"position": "corner", "setback_y_mm": y}), 1):
        column["setback_mm"] = x
        assert found("ec2-2004", **column).values["u_mm"] == pytest.approx(least(pi * D, edges), rel=1e-4)
        for method in ("aci318-19", *FRP_CODES):
            assert found(method, **column).values["b0_mm"] == pytest.approx(least(D, edges))


@pytest.mark.parametrize("shape", ["rectangular", "circular"])
@pytest.mark.parametrize("position", ["edge", "corner"])
@pytest.mark.parametrize("method", STEEL_CODES + FRP_CODES)
def test_a_vanishing_set_back_is_flush_and_a_large_one_interior(method, position, shape):
    moments = {"shape": shape, "eccentricity_mm": 250, "eccentricity_y_mm": 120}
    for more in PARTS if method in STEEL_CODES else PARTS[:1]:
        flush, near, far = (
            found(method, more, position=position, setback_mm=s, **moments) for s in (0, 1e-3, 4000)
        )
        assert near.V_kN == pytest.approx(flush.V_kN, rel=2e-3), more
        assert far.V_kN == pytest.approx(found(method, more, **moments).V_kN, rel=2e-3), more


@settings(max_examples=12)
@given(st.floats(0, 1200), st.floats(0, 1200), st.floats(0, 400), st.sampled_from(STEEL_CODES))
def test_a_corner_does_not_mind_which_way_is_x(x, y, eccentricity, method):
    def turned(order):
        pairs = {("c1_mm", "c2_mm"): (C, 450), ("setback_mm", "setback_y_mm"): (x, y)}
        pairs["eccentricity_mm", "eccentricity_y_mm"] = (round(eccentricity) + 5, 100)
        column = {
            key: own for keys, values in pairs.items() for key, own in zip(keys, values[::order], strict=True)
        }
        bays = dict(zip(("supports.bay_x_mm", "supports.bay_y_mm"), (8000, 7000)[::order], strict=True))
        hole = {"openings": [{"length_mm": 200, "centre_mm": [600, 150][::order]}]}
        return found(method, bays | hole, position="corner", **column).V_kN

    assert turned(1) == pytest.approx(turned(-1), rel=1e-3)


def _wthisj_beta(section, widths, load):
    """It omits the b d^3/12 of Jc, so the slabs are thin. Its own shift of the moment would move gamma_v."""
    section.update_properties()
    gamma_x, gamma_y = (
        1 - 1 / (1 + 2 / 3 * sqrt(ratio)) for ratio in (widths[0] / widths[1], widths[1] / widths[0])
    )
    moments = -gamma_y * (load[1] - section.y_centroid), gamma_x * (load[0] - section.x_centroid)
    section.solve(-1, *moments, gamma_vx=1, gamma_vy=1, consider_ecc=False, verbose=False)
    return section.v_max * section.A


@pytest.mark.parametrize(("condition", "x", "y"), [("W", 300, 0), ("W", 1300, 0), ("SW", 200, 500)])
def test_aci_at_a_set_back_column_equals_wthisj(condition, x, y):
    from wthisj import PunchingShearSection

    c, d, load = 2400, 50, (900, 400)
    section = PunchingShearSection(c, c, d, condition, overhang_x=x, overhang_y=y, PATCH_SIZE=5)
    column = {
        "position": "corner" if y else "edge",
        "setback_mm": x,
        "setback_y_mm": y,
        "c1_mm": c,
        "c2_mm": c,
    }
    moments = {"eccentricity_mm": load[0], "eccentricity_y_mm": load[1], "d_mm": d, "span1_mm": None}
    values = predict(replace(connection_of(BAY), **column, **moments), "aci318-19").values
    widths = (c + d / 2 + (x if x < c / 2 + d else d / 2), c + d / 2 + (y or d / 2))
    assert values["beta"] == pytest.approx(_wthisj_beta(section, widths, load), rel=0.005)
    assert values["b0_mm"] * d == pytest.approx(section.A, rel=0.002)


def test_aci_round_an_l_equals_wthisj_on_the_section_drawn_by_hand():
    from wthisj import PunchingShearSection

    d, r = 20, 10
    cut = r * tan(pi / 8)
    corners = [(-200 - r, -200 - r), (400 + r, -200 - r), (400 + r, cut), (cut, 400 + r), (-200 - r, 400 + r)]
    section = PunchingShearSection(600, 600, d, "I", auto_generate_perimeter=False, PATCH_SIZE=1)
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        section.add_perimeter(start, end, d)
    connection = connection_of(slab(outline_mm=L_SHAPE, eccentricity_mm=150, eccentricity_y_mm=-80))
    values = predict(replace(connection, d_mm=d), "aci318-19").values
    # The L's centroid lies at (20, 20).
    assert values["beta"] == pytest.approx(_wthisj_beta(section, (1, 1), (170, -60)), rel=0.005)
    assert values["b0_mm"] * d == pytest.approx(section.A, rel=0.002)


def _by_structuralcodes(b1, area, offsets, strips, kinds):
    """`kinds` are its flags of the position, for the bars along x and along y."""
    b0 = b1 / (1 + hypot(*offsets) / sqrt(4 * area / pi))
    m_rd = 0.01 * 500 * D**2 * (1 - 0.01 * 500 / 72)

    def excess(v):
        m_ed = max(
            mc2010.m_ed(v, abs(e), b, *kind) for e, b, kind in zip(offsets, strips, kinds, strict=True)
        )
        psi = mc2010.psi_punching_level_two(mc2010.r_s(8000, 8000, True), 500, D, 200_000, m_ed, m_rd)
        return v - mc2010.v_rdc_punching(mc2010.k_psi(mc2010.k_dg(16), D, psi), b0, D, 36, gamma_c=1.0)

    return brentq(excess, 1, 1e8) / 1000


INNER, ALONG_EDGE, ACROSS_EDGE = ([number == own for number in range(4)] for own in range(3))


@pytest.mark.parametrize("setback", [40, 150, 290])
def test_model_code_2010_at_a_set_back_column_equals_structuralcodes(setback):
    side, r = C + setback, D / 2
    b1 = 2 * side + C + pi * r
    centroid = (-side * setback + C * (C / 2 + r) + pi * r * (C / 2 + 2 * r / pi)) / b1
    area = (side + r) * (C + D) - (2 - pi / 2) * r**2
    strips = C + 2 * side, mc2010.b_s(8000, 8000)
    expected = _by_structuralcodes(b1, area, (400 - centroid, 0), strips, (ACROSS_EDGE, ALONG_EDGE))
    column = {"position": "edge", "setback_mm": setback, "eccentricity_mm": 400}
    assert found("mc2010", **column).V_kN == pytest.approx(expected, rel=1e-3)


def test_model_code_2010_round_a_cross_equals_structuralcodes():
    a, b = 300, 100
    quarter = [(a, -b), (a, b), (b, b)]
    cross = [
        *quarter,
        *((-y, x) for x, y in quarter),
        *((-x, -y) for x, y in quarter),
        *((y, -x) for x, y in quarter),
    ]
    hull = 8 * b + 4 * sqrt(2) * (a - b)
    area = 4 * a**2 - 2 * (a - b) ** 2 + hull * D / 2 + pi * D**2 / 4
    expected = _by_structuralcodes(
        hull + pi * D, area, (200, 0), [mc2010.b_s(8000, 8000)] * 2, (INNER, INNER)
    )
    assert found("mc2010", outline_mm=cross, eccentricity_mm=200).V_kN == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("eccentricity", [0, 200])
@pytest.mark.parametrize("method", STEEL_CODES + FRP_CODES)
def test_an_outline_that_is_nearly_a_rectangle_or_a_circle_has_its_load(method, eccentricity):
    def load(**column):
        return found(method, eccentricity_mm=eccentricity, **column).V_kN

    wall = [[-400, -100], [400, -100], [400, 100], [-400, 100.01]]
    assert load(outline_mm=wall) == pytest.approx(load(c1_mm=800, c2_mm=200), rel=1e-3)
    if method.startswith(("ec2", "mc")):  # the others take a circle as a square
        polygon = [[200 * cos(pi * n / 32), 200 * sin(pi * n / 32)] for n in range(64)]
        assert load(outline_mm=polygon) == pytest.approx(load(shape="circular", c1_mm=400), rel=0.01)


def test_the_eurocodes_perimeter_spans_the_notch_of_an_l():
    hull = 2 * 600 + 2 * 200 + 400 * sqrt(2)
    assert found("ec2-2004", outline_mm=L_SHAPE).values["u_mm"] == pytest.approx(hull + 4 * pi * D, rel=1e-4)


def test_legs_behind_a_column_whose_perimeter_is_cut_do_not_count():
    def stress_times_perimeter(setback):
        values = found("aci318-19", STUDS, position="edge", setback_mm=setback).values
        return values["v_s_MPa"] * values["b0_mm"]

    assert stress_times_perimeter(340) == pytest.approx(9 / 12 * stress_times_perimeter(2000))


@pytest.mark.parametrize(
    "column",
    [
        {"position": "edge", "setback_mm": 100},
        {"outline_mm": L_SHAPE},
        {"position": "edge", "rotation": "held"},
    ],
)
def test_every_other_method_gives_a_reason_and_no_number(column):
    for bars, codes in (({}, STEEL_CODES), (FRP, (*FRP_CODES, "ec2-2004", "ec2-2023", "aci318-19"))):
        answers = [predict(slab("", bars, **column), method) for method in methods().values()]
        assert {own.method for own in answers if own.V_kN} == (set() if "rotation" in column else {*codes})
        assert all(own.reason for own in answers if not own.V_kN)


def test_a_held_column_has_a_load_where_it_cannot_turn_or_its_moments_are_known():
    assert found("mc2010", rotation="held").V_kN == found("mc2010").V_kN
    known = simulated_connection(slab(position="edge", rotation="held"), 300.0, 0.0, 90.0)
    assert predict(known, "mc2010").V_kN == found("mc2010", position="edge", eccentricity_mm=300).V_kN
