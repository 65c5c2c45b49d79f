"""A specimen in a few words. It reads only what was given, so it can describe an unfinished one too."""

from typing import Any

from ..files.notebook import summary_html
from .features import features_of, size_words, tables_at
from .model import Specimen
from .model_keys import given_values
from .outline import size_of


def feature_lines(specimen: Specimen) -> dict[str, str]:
    """Each part that the slab has beside its bars."""
    return {
        own.words.removeprefix("a ").capitalize(): own.shown(*tables_at(specimen, next(iter(own.keys))))
        for own in features_of(specimen)
        if own.shown
    }


def description_of(specimen: Specimen) -> dict[str, str]:
    slab, column, concrete, bars = specimen.slab, specimen.column, specimen.concrete, specimen.bars
    amounts = {"{:g} %": bars.ratio_pct, "at {:g} mm": bars.spacing_mm, "{:g} each way": bars.count}
    strengths = {"fc {:g} MPa": concrete.fc_MPa, "fcu {:g} MPa": concrete.fcu_MPa}
    amount, strength = (
        " ".join(text.format(value) for text, value in given.items() if value)
        for given in (amounts, strengths)
    )
    plan = f"{slab.shape or 'rectangular'} slab {size_words(slab.length_mm, slab.width_mm)}"
    if specimen.supports.bay_x_mm:
        plan = f"bay {size_words(specimen.supports.bay_x_mm, specimen.supports.bay_y_mm)}"
    sides = size_of(column.outline_mm) if column.outline_mm else (column.c1_mm, column.c2_mm)
    rows = {
        "Slab": f"{plan}, h {size_words(slab.thickness_mm)}",
        "Column": f"{column.position or 'interior'} column {size_words(*sides)}",
        "Concrete": strength,
        "Bars": f"{bars.material} bars {amount}, d {size_words(bars.depth_mm)}",
        **feature_lines(specimen),
        "Test": specimen.measured.V_kN and f"tested to {specimen.measured.V_kN:g} kN",
    }
    return {label: text for label, text in rows.items() if isinstance(text, str) and text}


def specimen_line(specimen: Specimen) -> str:
    return f"<Specimen {specimen.id!r}: {'; '.join(description_of(specimen).values())}>"


def specimen_html(specimen: Specimen) -> str:
    return summary_html(specimen.id, description_of(specimen), [specimen.note] if specimen.note else [])


def specimen_table(specimen: Specimen) -> list[dict[str, Any]]:
    return [{"key": key, "value": value} for key, value in given_values(specimen).items()]
