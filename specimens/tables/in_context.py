"""Headers that have a meaning only beside another, over certain cells, or by the user's word."""

import re
from dataclasses import replace

from ...files.errors import argument
from ...files.sheets.cells import as_text, is_blank
from ..bar_sizes import NAMED
from .columns import Column
from .derived_sizes import STANDS_IN_FOR
from .grid import Grid
from .mapping import choice_of, code_of
from .problems import Problem
from .vocabulary import spoken


def read_in_context(grid: Grid) -> None:
    for rule in (_column_size, _choices, _moments, _bar_sizes, _spares, _bare_letters):
        rule(grid)


def _take(grid: Grid, name: str, place: int, rank: int = 1) -> None:
    grid.headings[name] = grid.header.heading_as(grid.vocabulary.columns[name], place, rank)


def _column_size(grid: Grid) -> None:
    """Beside b1, d1 in the same letter case is the second side. A mapped diameter makes the column round."""
    side, header = grid.headings.get("c_mm"), grid.header
    if side is None or side.place < 0 or "c2_mm" in grid.headings:
        return
    said = spoken(side.text)
    if re.match(r"b ?1\b", said):
        for place in grid.unused():
            second = header.heading_as(grid.vocabulary.columns["c2_mm"], place)
            if re.match(r"(d ?1|b ?2)\b", spoken(second.text)) and second.other_case == side.other_case:
                return _take(grid, "c2_mm", place) if header.could_be(second) else None
    is_round = re.search(r"diam|durchmesser|circular|round|\bdia\b", said)
    if side.mapped and is_round and not re.search("side|width|size|breite|equiv", said):
        column = grid.vocabulary.columns["column_diameter_mm"]
        if column.name not in grid.headings:
            grid.headings[column.name] = replace(grid.headings.pop("c_mm"), column=column)


def _choices(grid: Grid) -> None:
    """Whole words make a vague header clear. Codes that are given with no header belong where they occur."""
    for name, column in grid.vocabulary.columns.items():
        if name in grid.headings or not (column.choices or column.vague):
            continue
        setting = grid.header.mapping.settings.get(name)
        vague = [place for place in grid.unused() if grid.header.names[place] in column.vague.split()]
        if setting and not setting.theirs:
            places = [p for p in grid.unused() if setting.codes.keys() & {*map(code_of, grid.filled(p))}]
            if len(places := [place for place in places if place in vague] or places) != 1:
                remedy = f"needs the header too, as in {name}=HEADER:CODE=VALUE"
                grid.problems.append(Problem(argument("columns"), setting.typed, remedy))
        else:
            texts = {place: {*map(as_text, grid.filled(place))} or {""} for place in vague}
            places = [p for p in vague if all(_spells(column, text) for text in texts[p])]
        if len(places) == 1:
            _take(grid, name, places[0], 2)


def _spells(column: Column, text: str) -> bool:
    return bool(len(text) > 2 and choice_of(column, text) if column.choices else NAMED.fullmatch(text))


def _moments(grid: Grid) -> None:
    """Mx needs to know its shear force, and My without Mx may be the yield moment. Unread, they warn."""
    headings = grid.headings
    shears = {"V_test_kN", "V_Ed_kN"} & {*headings}
    for name in ("Mx_kNm", "M_kNm"):
        own = headings.get(name)
        loose = own and not own.mapped and (own.rank == 2 or name == "Mx_kNm") and not is_own_moment(own.text)
        alone = own and name == "M_kNm" and "Mx_kNm" not in headings and re.search(r"y\b", spoken(own.text))
        if loose and (len(shears) != 1 or alone):
            del headings[name]


def is_own_moment(header: str) -> bool:
    """Whether it is spelt as in a specimen file, which leaves no doubt about its axis."""
    return bool(re.fullmatch(r"(?i)(actions\.)?M[xy]_kNm", header.strip()))


def _bar_sizes(grid: Grid) -> None:
    """A bare 6 under "Bar size" is a US size among inches. Among millimetres it may be either."""
    for name, heading in list(grid.headings.items()):
        if heading.column.kind != "bar" or heading.place < 0:
            continue
        numbers, said = grid.numbers(heading.place), spoken(heading.text)
        named = not numbers or re.search("size|designation", said)
        sized = named and not heading.unit and all(number % 1 == 0 for number in numbers)
        if sized and grid.imperial:
            grid.headings[name] = heading = replace(heading, unit="US")
        unclear = sized and not grid.imperial and numbers and (max(numbers) <= 11 or said.endswith(" no"))
        faulty = (isinstance(grid.value(heading, cell), ValueError) for cell in grid.filled(heading.place))
        if heading.rank == 2 and (unclear or any(faulty)):
            del grid.headings[name]


def _spares(grid: Grid) -> None:
    """A column that stands in for others is not read where they are complete. A perimeter gives a shape."""
    headings = grid.headings
    if STANDS_IN_FOR.keys().isdisjoint(headings):
        return
    cells = {name: {*grid.cells(h.place)} if h.place >= 0 else {h.text} for name, h in headings.items()}
    whole = {name for name, own in cells.items() if not any(map(is_blank, own))}
    oblong = "c2_mm" not in cells and any(code_of(cell)[:1] == "r" for cell in cells.get("column_shape", ()))
    for name, main in STANDS_IN_FOR.items():
        spare = main in whole and (main != "c_mm" or ("column_shape" in whole and not oblong))
        if spare and name in headings and not headings[name].mapped:
            grid.ignored.add(headings.pop(name).place)


def _bare_letters(grid: Grid) -> None:
    """With no unit, e may be an eccentricity or a modulus, and m a moment or anything else."""
    for place in grid.unused():
        label, numbers = grid.header.labels[place], grid.numbers(place)
        name = "M_over_V_m" if label == "e_cm" else {"e": "M_over_V_m", "m": "M_kNm"}.get(spoken(label))
        if label == "E" and min(numbers, default=0) > 5 and not {"Ef_GPa", "Es_GPa"} & {*grid.headings}:
            name = "Ef_GPa"
        elif not name or not numbers or {"M_over_V_m", "M_kNm"} & {*grid.headings}:
            continue
        ignore = argument("columns", [f"ignore={grid.header.reference(place)}"])
        remedy = f"names no unit; say whether it is {name} and in which unit, or set it aside with {ignore}"
        fix = grid.fix(grid.header.heading_as(grid.vocabulary.columns[name], place))
        grid.problems.append(Problem(grid.header.where(place), None, remedy, fix))
