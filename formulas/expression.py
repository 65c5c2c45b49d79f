"""A user's equation as text: parsed into arithmetic over named variables, and never run as code."""

import ast
import difflib
import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..files.errors import InputError
from ..specimens.connection import Connection
from .feature_variables import MEANINGS, feature_variables
from .geometry import aspect_ratio, square_perimeter_mm
from .inputs import STEEL_MODULUS_MPA, aggregate_mm
from .setback import as_aci_takes_it

LIMIT_CHARACTERS = 600
_LIMIT_DEPTH = 60

# Names carry their units, so that no bare letter can be mistaken for a coefficient.
VARIABLES = {
    "d_mm": "effective depth",
    "h_mm": "thickness",
    "d_over_h": "effective depth over thickness",
    "fc_MPa": "cylinder strength",
    "dg_mm": "largest aggregate",
    "rho": "reinforcement ratio as a fraction, the mean of both directions, outside any band",
    "E_MPa": "modulus of the bars",
    "E_rho_MPa": "reinforcement stiffness, modulus times ratio",
    "fy_MPa": "yield strength of steel bars",
    "K": "cube root of E_rho_MPa times fc_MPa",
    "c1_mm": "column size along x, or its diameter",
    "c2_mm": "column size along y, or its diameter",
    "aspect_ratio": "the column's long side over its short one",
    "round": "1 for a round column, otherwise 0",
    "u0_mm": "perimeter of the column, less the sides at a free edge",
    "b0_mm": "perimeter d/2 from the column, with square corners",
    "b0_over_d": "that perimeter over the effective depth",
    "a_mm": "shortest way from the column face to a support",
    "a_over_d": "that shear span over the effective depth",
    "e_over_b0": "unbalanced moment over load, over the perimeter",
    "edge": "1 for an edge column, otherwise 0",
    "corner": "1 for a corner column, otherwise 0",
    "continuous": "1 for a continuous slab, otherwise 0",
    "strengthening_ratio": "axial stiffness of bonded FRP over that of the bars, across the span",
    **MEANINGS,
}
TARGETS = ("V_kN", "v_MPa", "stiffness_kN_per_mm")  # v_MPa is the load over b0 d

_COEFFICIENT = re.compile(r"k\d{0,2}")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_FUNCTIONS = {"sqrt": np.sqrt, "cbrt": np.cbrt, "exp": np.exp, "ln": np.log, "log10": np.log10, "abs": np.abs}
_EXTREMES = {"min": np.minimum, "max": np.maximum}
_TYPED = str.maketrans({"^": "**", "×": "*", "·": "*", "−": "-", "–": "-", "²": "**2", "³": "**3"})

Values = Mapping[str, Any]
Evaluate = Callable[[Values], Any]


@dataclass(frozen=True)
class Expression:
    """Arithmetic that can be evaluated on numbers or arrays. What has no real value comes out as NaN."""

    text: str
    variables: tuple[str, ...]
    coefficients: tuple[str, ...]
    _evaluate: Evaluate

    def __call__(self, values: Values) -> Any:
        with np.errstate(all="ignore"):
            return self._evaluate(values)


@dataclass(frozen=True)
class Form:
    """An equation with unknown coefficients, such as `v_MPa = k1 * K * b0_over_d^k2`."""

    target: str
    right: Expression

    @property
    def text(self) -> str:
        return f"{self.target} = {self.right.text}"

    def filled(self, coefficients: Mapping[str, float]) -> str:
        """The text with numbers in place of the coefficients, for reading."""

        def number(match: re.Match[str]) -> str:
            value = coefficients[match[0]]
            return f"({value:.4g})" if value < 0 else f"{value:.4g}"

        return re.sub(rf"\b{_COEFFICIENT.pattern}\b", number, self.text)


def parse_form(text: str, field: str = "form") -> Form:
    left, equals, right = text.partition("=")
    if not equals or left.strip() not in TARGETS:
        starts = ", ".join(f"'{target} ='" for target in TARGETS)
        raise InputError(field, text[:80], f"start it with one of {starts}")
    return Form(left.strip(), _Parser(right, field).expression(condition=False))


def parse_condition(text: str, field: str) -> Expression:
    """Parse one comparison of variables and numbers, such as `a_mm < 2000`."""
    condition = _Parser(text, field).expression(condition=True)
    if condition.coefficients:
        raise InputError(field, text, f"write a number in place of {condition.coefficients[0]}")
    return condition


class _Parser:
    def __init__(self, text: str, field: str) -> None:
        self.text, self.field = " ".join(text.split()), field
        self.names: dict[str, None] = {}

    def refuse(self, remedy: str) -> InputError:
        return InputError(self.field, self.text[:LIMIT_CHARACTERS], remedy)

    def expression(self, condition: bool) -> Expression:
        if len(self.text) > LIMIT_CHARACTERS:
            raise self.refuse(f"is longer than the limit of {LIMIT_CHARACTERS} characters")
        if not re.fullmatch(r"[\w\s.,+\-*/()<>=]*", source := self.text.translate(_TYPED), re.ASCII):
            raise self.refuse("use only numbers, names, + - * / ^ and round brackets")
        if re.search(r"(?<![\w.])\d+,\d", source):
            raise self.refuse("write decimals with a point, and put a space after the comma in min and max")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self.refuse("is not arithmetic; check the brackets, and write * in every product") from None
        evaluate = self.comparison(tree) if condition else self.node(tree, 0)
        variables = tuple(name for name in self.names if name in VARIABLES)
        return Expression(self.text, variables, tuple(n for n in self.names if n not in variables), evaluate)

    def comparison(self, tree: ast.expr) -> Evaluate:
        match tree:
            case ast.Compare(left, [operator], [right]) if type(operator) in _COMPARISONS:
                return self.apply(_COMPARISONS[type(operator)], [left, right], 0)
        raise self.refuse("write one comparison with < or >, such as a_mm < 2000")

    def node(self, node: ast.expr, depth: int) -> Evaluate:
        if depth > _LIMIT_DEPTH:
            raise self.refuse(f"nests more than {_LIMIT_DEPTH} operations; simplify it")
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool) and number < 1e300:
                return lambda _: np.float64(number)
            case ast.Name("pi"):
                return lambda _: np.pi
            case ast.Name(name) if name in VARIABLES or _COEFFICIENT.fullmatch(name):
                self.names[name] = None
                return lambda values: np.asarray(values[name], dtype=float)
            case ast.Name(name):
                close = [known for known in VARIABLES if known.lower().split("_")[0] == name.lower()]
                known = ", ".join(close or difflib.get_close_matches(name, VARIABLES) or VARIABLES)
                raise self.refuse(f"{name} is unknown; name coefficients k1, k2, ... or use {known}")
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return self.apply(_OPERATORS[type(operator)], [left, right], depth)
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                return self.apply(_OPERATORS[type(operator)], [operand], depth)
            case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
                return self.apply(_FUNCTIONS[name], [argument], depth)
            case ast.Call(ast.Name(name), [_, _, *_] as arguments, []) if name in _EXTREMES:
                return self.apply(lambda *values: reduce(_EXTREMES[name], values), arguments, depth)
        raise self.refuse(
            f"cannot use {ast.unparse(node)[:60]}; write * in every product. The functions are "
            f"{', '.join(_FUNCTIONS)} of one value, and min and max of several"
        )

    def apply(self, function: Callable[..., Any], nodes: list[ast.expr], depth: int) -> Evaluate:
        parts = [self.node(node, depth + 1) for node in nodes]
        if len(parts) == 2:  # most are, and a table asks for each of them in every row
            left, right = parts
            return lambda values: function(left(values), right(values))
        return lambda values: function(*[part(values) for part in parts])


def variables_of(slab: Connection) -> dict[str, float]:
    """Return those of VARIABLES that the connection gives."""
    d, (c1, c2), a = slab.d_mm, slab.column_mm, slab.shear_span_mm
    section = as_aci_takes_it(slab)
    u0, b0 = square_perimeter_mm(section, 0.0), square_perimeter_mm(section, d / 2)
    found = {
        "d_mm": d,
        "h_mm": slab.h_mm,
        "d_over_h": slab.h_mm and d / slab.h_mm,
        "fc_MPa": slab.fc_MPa,
        "dg_mm": aggregate_mm(slab)[0],
        "fy_MPa": slab.fy_MPa,
        "c1_mm": c1,
        "c2_mm": c2,
        "aspect_ratio": aspect_ratio(slab),
        "round": slab.column_shape == "circular",
        "u0_mm": u0,
        "b0_mm": b0,
        "b0_over_d": b0 / d,
        "e_over_b0": math.hypot(slab.eccentricity_mm, slab.eccentricity_y_mm) / b0,
        "edge": slab.position == "edge",
        "corner": slab.position == "corner",
        "continuous": slab.continuous,
        "strengthening_ratio": None if slab.strengthening else 0.0,
        "a_mm": a,
        "a_over_d": a and a / d,
    }
    modulus = slab.E_MPa or (STEEL_MODULUS_MPA if slab.material == "steel" else None)
    if slab.rho:
        found["rho"] = rho = (slab.rho + (slab.rho_y or slab.rho)) / 2
    if slab.rho and modulus:
        stiffness = (slab.rho * modulus + (slab.rho_y or slab.rho) * (slab.E_y_MPa or modulus)) / 2
        found |= {"E_MPa": stiffness / rho, "E_rho_MPa": stiffness, "K": math.cbrt(stiffness * slab.fc_MPa)}
        if (frp := slab.strengthening) and slab.span1_mm:
            strips = sum(2 if offset else 1 for offset in frp.offsets_mm) if frp.offsets_mm else 2
            cover = 1.0 if frp.form == "sheet" else strips * (frp.width_mm or 0.0) / slab.span1_mm
            found["strengthening_ratio"] = cover * frp.thickness_mm * 1000 * frp.E_GPa / (stiffness * d)
    known = {name: float(value) for name, value in found.items() if value is not None}
    return known | feature_variables(slab, b0)
