"""A simulation's curve as a plain table."""

import csv
import io

from ...fe.result import Curve, Result
from ...materials.arrays import Array

_FORMULA_SIGNS = ("=", "+", "-", "@")  # with which a spreadsheet would run a gauge's name


def curve_columns(curve: Curve) -> dict[str, Array]:
    """The columns of curve.csv: the standard ones, then the user's gauges, then any moments."""
    standard = {
        name: column for name, column in vars(curve).items() if name != "gauges" and column is not None
    }
    gauges = {f"gauge_{name}" if name in standard else name: one for name, one in curve.gauges.items()}
    moments = {name: standard.pop(name) for name in ("Mx_kNm", "My_kNm") if name in standard}
    return standard | gauges | moments


def curve_rows(result: Result) -> list[dict[str, float]]:
    columns = curve_columns(result.curve)
    return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def curve_text(curve: Curve) -> str:
    columns, text = curve_columns(curve), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow("'" + name if name.lstrip().startswith(_FORMULA_SIGNS) else name for name in columns)
    writer.writerows([f"{value:.7g}" for value in row] for row in zip(*columns.values(), strict=True))
    # Without this mark, Excel garbles a name that is not plain ASCII.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()
