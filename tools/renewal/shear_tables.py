"""The tables of the slabs with studs and of the beams, which stand apart from plain slabs."""

from collections.abc import Sequence

from blocks import markdown, number, percent, verdict

from punchfe.specimens.database import record
from punchfe.specimens.details import details_of
from punchfe.tools.renewal.one_way import eurocode_shear_kN
from punchfe.validation.comparison import Validation
from punchfe.validation.rows import Row
from punchfe.validation.statistics import scatter

CODES = ("mc2010", "ec2-2004")
SORTS = ("Slender", "Short, without stirrups", "Short, with stirrups")


def stud_table(found: Validation, rows: Sequence[Row]) -> str:
    by_code = {(row["id"], row["method"]): row["ratio"] for row in found.formulas}
    lines = []
    for row in rows:
        bound, test, fe = "≥ " * row["lower_bound"], row["observed_rotation_mrad"], row.get("rotation_mrad")
        line = {
            "Slab": row["id"].rpartition("/")[2],
            "FE mode": verdict(row),
            "Test, kN": bound + number(row["V_test_kN"]),
            "FE, kN": number(row["V_kN"]),
            "Test/FE": bound + number(row["ratio"], 2),
            "Test, mrad": bound + number(test, 1),
            "FE, mrad": number(fe, 1),
            "Test/FE, rotation": bound + number(test / fe if fe else None, 2),
        }
        lines.append(line | {f"Test/`{name}`": bound + number(by_code[row["id"], name], 2) for name in CODES})
    return markdown(lines, words=2)


def beam_table(found: Validation, rows: Sequence[Row]) -> str:
    parts: dict[tuple[int, bool], list[Row]] = {}
    for row in rows:
        entry = found.entries[row["id"]]
        sort = 0 if entry.series.startswith("slender") else 2 if entry.given.shear_reinforcement else 1
        parts.setdefault((sort, record(entry).reserved), []).append(row)
    lines = []
    for (sort, reserved), own in sorted(parts.items()):
        entries = [found.entries[row["id"]] for row in own]
        shears_kN = (eurocode_shear_kN(details_of(entry.given)) for entry in entries)
        code = scatter([row["V_test_kN"] / 2 / kN for row, kN in zip(own, shears_kN, strict=True)])
        fe = scatter([row["ratio"] for row in own if row["ratio"]])
        lines.append(
            {
                "Beams": SORTS[sort],
                "Part": "reserved" if reserved else "in view",
                "n": str(fe["n"]),
                "Series": str(len({record(entry).programme for entry in entries})),
                "Trusted": f"{sum(row['trusted'] for row in own)} of {len(own)}",
                "FE mean": number(fe["mean"], 2),
                "FE CoV, %": percent(fe["cov"]),
                "Eurocode's mean": number(code["mean"], 2),
                "Eurocode's CoV, %": percent(code["cov"]),
            }
        )
    return markdown(lines, words=2)
