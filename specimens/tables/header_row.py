"""Finding our columns in one file's header, and reading their cells."""

import itertools
import re
from dataclasses import dataclass, field

from ...files.errors import InputError, argument
from ...files.sheets.cells import Cell, as_text, cell_at, is_number, read_number
from ...files.sheets.reading import Sheet
from ...files.sheets.units import UNITS, shown_unit, unit_spelling, words
from ..bar_sizes import named_diameter_mm
from ..checks.limits import Limit
from .columns import Column
from .feature_words import SIGNS, sign_in
from .mapping import Mapping, Setting, choice_of, code_of
from .problems import Fix, Problem
from .vocabulary import Match, Vocabulary, readings, remark_of, spoken, takes, unit_in

_PREDICTED = re.compile(
    r"\b(aci\w*|ec ?2|eurocode|csa|mc ?2010|jsce|csct|pred\w*|calc\w*|theor\w*|design|fe[am]?)\b"
)
_SCALED = re.compile(r"10\s*[\^⁰¹²³⁴⁵⁶⁷⁸⁹⁻]|[x×*·/]\s*10+\b|\b10+\s*[x×*·]|\b1e-?\d|\b1000\b")
_OTHER_UNITS = re.compile(r"t|tons?|tonnes?|kgf?|kp|k|yd|dm|um|v|mv|volts?|bar|psf|ksf|dan")
# What is left of a header without its unit may still show a quotient, a density, a time or a temperature.
_OTHER_DIMENSION = re.compile(
    r"\b(over \w{1,3}|(kg|lb|kn) (m|ft)\d?|pcf|deg [cf]|days|hours|years?|sqrt|power)\b"
)


class UnknownCode(ValueError):
    pass


@dataclass(frozen=True)
class Heading:
    """A column as one file has it."""

    column: Column
    place: int  # -1 for a value that the user gives for every row, which is then `text`
    text: str
    unit: str | None  # None: nothing names one, and the column's own is taken
    rank: int = 0
    mapped: bool = False
    codes: dict[str, str] = field(default_factory=dict)

    @property
    def limit(self) -> Limit:
        return self.column.limit if self.unit else self.column.bare_limit

    @property
    def other_case(self) -> bool:
        """Whether it is a symbol in the other letter case, as D is for d, and v for V."""
        capital = self.column.name[0].isupper() and self.column.unit != "m"  # M/V is also e
        symbol = re.match(r"\W*([A-Za-z])[A-Za-z]?(?![A-Za-z])", self.text)
        return symbol is not None and symbol[1].isupper() != capital

    def factor(self, unit: str | None) -> float:
        """From a unit to the column's own."""
        units = UNITS.get(self.column.kind or "")
        return units[unit] / units[self.column.unit] if units and unit else 1.0

    def read(self, cell: Cell, mark: str | None) -> float | str:
        """Return a cell's value in the column's own unit. Raise ValueError with the remedy."""
        column = self.column
        if column.choices:
            if value := self.codes.get(code_of(cell)) or choice_of(column, as_text(cell)):
                return value
            raise UnknownCode(f"use one of {', '.join(column.choices)}")
        if column.kind is None:
            return as_text(cell)
        named = (
            named_diameter_mm(re.sub(r"\.0+$", "", as_text(cell)), self.unit)
            if column.kind == "bar"
            else None
        )
        number, typed = (named, "mm") if named else read_number(cell, mark)
        if typed and (typed == "fraction" or not takes(column, typed)):
            raise ValueError("is not a number; give one with no mark after it, or leave the cell empty")
        unit = typed or self.unit
        if unit and unit != column.unit:
            number = float(f"{number * self.factor(unit):.12g}")
        limit = column.limit if typed else self.limit
        if not limit.holds(number):
            own = f" {shown_unit(column.unit)}".rstrip()
            raise ValueError(f"reads as {number:g}{own}, and must be {limit}{own}")
        if column.kind == "count" and not number.is_integer():
            raise ValueError("give a whole number")
        return number


class Header:
    """The headings that a sheet's header may stand for, before their cells have been looked at."""

    def __init__(self, file: str, sheet: Sheet, vocabulary: Vocabulary, mapping: Mapping) -> None:
        self.file, self.sheet, self.vocabulary, self.mapping = file, sheet, vocabulary, mapping
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.labels = [(sheet.texts(place) or [""])[0] for place in range(sheet.width)]
        self.names = [next((name.joined for name in readings(label)), "") for label in self.labels]
        rows = (cells for _, cells in sheet.beside)
        self.spanning = {as_text(a) for cells in rows for a, b in itertools.pairwise(cells) if a == b}
        self.unit_rows = [number for number, cells in sheet.beside if is_unit_row(cells)]

    def reference(self, place: int) -> str:
        """What to call a column in an option."""
        label = self.labels[place]
        return label if label and self.labels.count(label) == 1 and len(label) < 80 else f"#{place + 1}"

    def where(self, place: int) -> str:
        return f"{self.file}, column {self.reference(place)}"

    def fix(self, column: Column, place: int, unit: str | None = None) -> Fix:
        """The option that reads a place as a column, in a unit."""
        after = unit and (unit in (column.unit, "UNIT") or "/" in unit)
        ours = f"{column.stem}_{unit}" if unit and not after else column.name
        text = f"{ours}={self.reference(place)}" + f":{unit}" * bool(after)
        return Fix(column.name, place, text, f"{text[:-4]}{column.unit}" if unit == "UNIT" else None)

    def mapped(self, lenient: bool) -> tuple[list[Heading], set[int]]:
        """Return the headings that the user named, and the places that are to be ignored."""
        found = [self._mapped(own, lenient) for own in self.mapping.settings.values() if own.theirs]
        ignored: set[int] = set()
        for text in self.mapping.ignored:
            places = next(filter(None, (self._places(text, level) for level in range(3))), [])
            if not places:
                self._absent(f"ignore={text}", lenient)
            ignored.update(places)
        return [heading for heading in found if heading], ignored

    def _places(self, text: str, looseness: int) -> list[int]:
        if number := re.fullmatch(r"#([0-9]{1,3})", text):
            return [int(number[1]) - 1] * (0 < int(number[1]) <= len(self.labels))

        def same(own: str) -> bool:
            if looseness < 2:
                return own.casefold() == as_text(text).casefold() if looseness else own == as_text(text)
            names = (*readings(own), *readings((remark_of(own) or (own,))[0]))
            return bool(words(text)) and any(name.parts == words(text) for name in names)

        places = range(len(self.labels))
        return [p for p in places if same(self.labels[p])] or [
            p for p in places if any(map(same, self.sheet.texts(p)))
        ]

    def _mapped(self, setting: Setting, lenient: bool) -> Heading | None:
        column = setting.column
        for looseness, (text, rest) in itertools.product(range(3), setting.splits()):
            places = self._places(text, looseness)
            if len(places) > 1:
                numbers = " or ".join(f"#{place + 1}" for place in places)
                remedy = f"fits several columns; name one by its place, {numbers}"
                raise InputError(argument("columns"), setting.typed, remedy)
            if places:
                unit, codes = setting.with_rest(rest)
                unit = unit or setting.unit or self._stated_unit(places[0], column)
                unit = unit or (column.kind != "bar" and column.unit) or None  # a bare bar may be a size
                return Heading(column, places[0], self.labels[places[0]] or text, unit, 0, True, codes)
        if choice_of(column, setting.theirs) or (column.kind and is_number(setting.theirs)):
            return Heading(column, -1, setting.theirs, setting.unit or column.unit or None, 0, True)
        self._absent(setting.typed, lenient)
        return None

    def _absent(self, typed: str, lenient: bool) -> None:
        if lenient:
            self.notes.append(f"{argument('columns', [typed])} names no column of this table")
            return
        seen = ", ".join(label[:40] for label in self.labels[:60] if label) or "no header"
        raise InputError(argument("columns"), typed, f"names no column of {self.file}, which has: {seen}")

    def _beside(self, place: int) -> tuple[list[str], list[str]]:
        """Part what stands above and below a header cell into descriptions and units."""
        descriptions: list[str] = []
        units: list[str] = []
        for number, cells in self.sheet.beside:
            text = as_text(cell_at(cells, place))
            if text and text != self.labels[place]:
                is_unit = number in self.unit_rows or re.fullmatch(r"[(\[].{1,9}[)\]]", text)
                (units if is_unit else descriptions).append(text)
        return descriptions, units

    def _units(self, place: int, column: Column) -> tuple[list[str], list[str]]:
        """Return the units over a place that the column can be in, and the texts that name any other."""
        label, (descriptions, below) = self.labels[place], self._beside(place)
        units = [unit_in(text, column) for text in (label, *descriptions)]
        odd = [text for text in (label, *descriptions) if _SCALED.search(text)]
        last = re.search(r"[(\[]([^()\[\]]*)[)\]]$", label)
        if last and not units[0]:
            other = _OTHER_UNITS.fullmatch(last[1].lower()) or _OTHER_DIMENSION.search(spoken(last[1]))
            below = [*below, *[last[1]] * bool(other or unit_spelling(last[1]))]
        for text in below:
            if (unit := unit_spelling(text)) and takes(column, unit):
                units.append(unit)
            elif unit != "fraction":
                odd.append(text)
        return (list(dict.fromkeys(filter(None, units))), odd) if column.unit else ([], [])

    def _stated_unit(self, place: int, column: Column) -> str | None:
        """Return the unit that stands over a column. One that is unknown or said two ways is a problem."""
        units, odd = self._units(place, column)
        if odd or len(units) > 1:
            why = f"{odd[0]!r} is no unit of it" if odd else f"it has both {' and '.join(units)}"
            self._ask_unit(place, column, why)
        return units[0] if units else None

    def _ask_unit(self, place: int, column: Column, why: str) -> None:
        units = ", ".join(UNITS[column.kind or ""])
        remedy = f"reads as {column.name}, but {why}; give one of these units: {units}"
        self.problems.append(Problem(self.where(place), None, remedy, self.fix(column, place, "UNIT")))

    def heading_as(self, column: Column, place: int, rank: int = 1) -> Heading:
        """A place read as a column, in the unit that stands over it and with the user's codes."""
        setting, unit = (
            self.mapping.settings.get(column.name),
            next(iter(self._units(place, column)[0]), None),
        )
        return Heading(column, place, self.labels[place], unit, rank, False, setting.codes if setting else {})

    def could_be(self, heading: Heading) -> bool:
        """Whether a guess may be printed: not of another dimension, nor the twin by case of a better one."""
        place, column = heading.place, heading.column
        names, odd = readings(heading.text), self._units(place, column)[1]
        if heading.other_case:
            twins = (
                self.heading_as(column, p) for p, name in enumerate(self.names) if name == self.names[place]
            )
            if any(not twin.other_case and self.could_be(twin) for twin in twins):
                return False
        if column.key.startswith("measured") and _PREDICTED.search(spoken(" ".join(self.sheet.texts(place)))):
            return False
        stated = [name.unit for text in self.sheet.texts(place)[1:] for name in readings(text)[:1]]
        stated += [heading.unit or names[-1].unit] if names else []
        return (
            all(takes(column, unit) or unit == "fraction" for unit in stated)
            and all(column.kind == "force" and _OTHER_UNITS.fullmatch(text.lower()) for text in odd)
            and not (names and _OTHER_DIMENSION.search(" ".join(names[-1].parts)))
        )

    def heading(self, place: int) -> Heading | None:
        """Return what a column surely is, from its header and from what stands above and below that."""
        label, (descriptions, below) = self.labels[place], self._beside(place)
        bracketed = (name.unit for text in descriptions for name in readings(text)[:1])
        unit = next(filter(None, (*map(unit_spelling, below), *bracketed)), None)
        suffix = f" ({unit})" if unit and unit != "fraction" else ""

        def matched(text: str) -> Match | None:
            return self.vocabulary.match(text) or (self.vocabulary.match(text + suffix) if suffix else None)

        plain = [" ".join(readings(text)[0].parts) for text in descriptions if readings(text)]
        match = (
            next(filter(None, (matched(f"{text} {label}") for text in plain)), None)
            or self._by_one_text(place, matched(label), [(text, matched(text)) for text in descriptions])
            or self._before_remark(place)
        )
        if match is None or (suffix and match.column.kind and not takes(match.column, unit)):
            return None  # such as a stress v beside the load V
        if match.column.key.startswith("measured") and _PREDICTED.search(spoken(" ".join([label, *plain]))):
            return None
        self._stated_unit(place, match.column)
        return self.heading_as(match.column, place, match.rank)

    def _by_one_text(
        self, place: int, own: Match | None, others: list[tuple[str, Match | None]]
    ) -> Match | None:
        top = self.sheet.header[0]
        above = {as_text(cell_at(cells, place)) for number, cells in self.sheet.beside if number < top}
        groups = [text for text, _ in others if text in above] + [self.labels[place]] * (own is None)
        if any(sign_in(text) in SIGNS.values() for text in groups):
            return own if own and own.column.feature else None
        # A word over several columns is a group's name, and one word above may be.
        told = [
            m for text, m in others if m and text not in self.spanning and (text not in above or " " in text)
        ]
        if own is None or not own.column.kind:
            return own or next(iter(told), None)
        rival = next((m for m in told if m.column.kind and m.column is not own.column), own)
        if rival.column.key == own.column.key:
            return rival
        remedy = f"is {own.column.name} by its header, but {rival.column.name} by its description; say which"
        self.problems.append(Problem(self.where(place), None, remedy, self.fix(rival.column, place)))
        return None

    def _before_remark(self, place: int) -> Match | None:
        """Pass over a remark in brackets, and refuse a known quantity in a unit that is not known."""
        remark = remark_of(self.labels[place])
        match = self.vocabulary.match(remark[0]) if remark else None
        if remark is None or match is None or not match.column.unit:
            return match
        # "V (kN) (ACI)" is not the test's, and "rho (kg/m3)" is a density.
        said = spoken(remark[1])
        other = _PREDICTED.search(said) or _OTHER_DIMENSION.search(said) or sign_in(self.labels[place])
        if not (other or match.unit or match.rank or match.column.optional or match.column.feature):
            self._ask_unit(place, match.column, f"{remark[1]!r} is no unit of it")
        return None


def is_unit_row(cells: list[Cell]) -> bool:
    filled = [str(cell) for cell in cells if cell != ""]
    units = [unit for text in filled if len(text) < 20 and (unit := unit_spelling(text))]
    return 2 * len(units) > len(filled) and any(unit != "fraction" for unit in units)
