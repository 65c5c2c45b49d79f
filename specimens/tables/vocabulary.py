"""Which column a header means, and in which unit."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...files.sheets.units import UNITS, unit_named, unit_spelling, words
from .columns import Column, data

LONGEST_HEADER = 200

_WORDS = data("words")
_FILLERS, _ANYWHERE, _NEED_A_UNIT = ({*_WORDS[key].split()} for key in ("fillers", "anywhere", "need_a_unit"))
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")


@dataclass(frozen=True)
class Name:
    """A header, parted from its unit."""

    parts: tuple[str, ...]
    unit: str | None = None

    @property
    def joined(self) -> str:
        return "".join(self.parts)


@dataclass(frozen=True)
class Match:
    column: Column
    unit: str | None
    rank: int = 1  # 0 for a symbol, 1 for a phrase and 2 for a weak symbol


def spoken(cell: str | float) -> str:
    return " ".join(words(str(cell)[:LONGEST_HEADER]))


def found_in(pattern: str, text: str) -> bool:
    """Whether a pattern of a data file fits some whole words."""
    return bool(pattern and re.search(rf"\b(?:{pattern})\b".replace("\n", ""), text))


@lru_cache(maxsize=4096)
def readings(text: str) -> tuple[Name, ...]:
    """Return the ways to part a header into a name and a unit, the likeliest first."""
    if len(text) > LONGEST_HEADER:
        return ()
    bracket = _BRACKETS.fullmatch(text)
    if bracket and (unit := unit_spelling(f"({bracket[2]})")):
        inner = readings(bracket[1])  # the unit may be said twice, as in "d_mm (mm)"
        return (Name(words(bracket[1]), unit), *(name for name in inner if name.unit == unit))
    parts = words(text)
    found = [Name(parts)]
    for cut in range(len(parts) - 1, max(len(parts) - 5, 0), -1):
        if unit := unit_named(parts[cut:]):
            joint = cut > 1 and parts[cut - 1] in ("in", "over")  # "depth in mm", "d / mm"
            found.append(Name(parts[: cut - joint], unit))
    return tuple(found)


def remark_of(text: str) -> tuple[str, str] | None:
    """Part a header from the brackets at its end, unless they hold a known unit."""
    bracket = _BRACKETS.fullmatch(text) if len(text) <= LONGEST_HEADER else None
    return (bracket[1], bracket[2]) if bracket and not unit_spelling(f"({bracket[2]})") else None


def takes(column: Column, unit: str | None) -> bool:
    """Whether a column can be in a unit. A dash is what tables put under a text or a plain number."""
    return unit is None or unit in UNITS.get(column.kind or "", ("fraction",))


def unit_in(text: str, column: Column) -> str | None:
    """Return the unit that ends a header, if the column can be in it."""
    units = [name.unit for name in readings(text) if name.unit and takes(column, name.unit)]
    return units[-1] if units else None


@lru_cache(maxsize=8192)
def _bag(parts: tuple[str, ...]) -> frozenset[str]:
    text = " ".join(parts)
    for term, pattern in _WORDS["same"].items():
        text = re.sub(rf"\b(?:{pattern})\b", term, text)
    return frozenset(text.split()) - _FILLERS


class Vocabulary:
    """The columns of one kind of table, by their spellings."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = {column.name: column for column in columns}
        self.symbols: dict[str, list[tuple[Column, int]]] = {}
        self.phrases: list[tuple[Column, frozenset[str], frozenset[str]]] = []
        self._spellings: dict[str, list[str]] = {}
        keys = set()
        for column in columns:
            own = ["".join(words(column.stem)), *column.symbols.split()]
            if column.key not in keys and column.key.endswith(column.unit):  # the specimen file's own key
                key = column.key.removesuffix(f"_{column.unit}")
                own += ["".join(words(key)), "".join(words(key.replace(".0", "")))]
            keys.add(column.key)
            for rank, spellings in ((0, own), (2, column.weak.split())):
                for spelling in filter(None, spellings):
                    self.symbols.setdefault(spelling, []).append((column, rank))
                    self._spellings.setdefault(column.name, []).append(spelling)
            for phrase in filter(str.strip, column.phrases.split(",")):
                needed, _, extra = (_bag(words(part)) for part in phrase.partition("["))
                self.phrases.append((column, needed, needed | extra | _ANYWHERE))
        self.match = lru_cache(maxsize=10_000)(self._find)

    def _find(self, text: str) -> Match | None:
        """Return the column that a header surely means."""
        names = readings(text)
        return next(filter(None, (self._match(name, text) for name in names)), None) or self._by_pattern(
            names
        )

    def _by_pattern(self, names: Sequence[Name]) -> Match | None:
        """Loggers name their channels freely. Only a force is known by its unit alone."""
        for name in sorted(names, key=lambda name: name.unit is None)[:1]:
            said = " ".join(name.parts)
            for column in (column for column in self.columns.values() if column.pattern):
                named = found_in(column.pattern, said) or (column.kind == "force" and name.unit)
                if named and takes(column, name.unit) and not found_in(column.unless, said):
                    return Match(column, name.unit)
                if named and name.unit is None:
                    return None  # "load point slip" is no load
        return None

    def _match(self, name: Name, text: str) -> Match | None:
        # A small v is a stress, and a capital A is an area or a side of the slab.
        if (name.unit is None and (name.joined in _NEED_A_UNIT or text.strip() == "v")) or (
            name.joined in ("a", "av") and text.lstrip("$ ")[:1] == "A"
        ):
            return None
        for column, rank in self.symbols.get(name.joined, ()):
            if takes(column, name.unit):
                return Match(column, name.unit if column.unit else None, rank)
        named = self._by_phrase(name.parts, name.unit) or self._by_both(name)
        return Match(named, name.unit if named.unit else None) if named else None

    def _by_phrase(self, parts: tuple[str, ...], unit: str | None) -> Column | None:
        bag = _bag(parts)
        fits = [(len(least), c) for c, least, most in self.phrases if least <= bag <= most and takes(c, unit)]
        best = {column for size, column in fits if size == max(size for size, _ in fits)}
        return best.pop() if len(best) == 1 else None

    def _by_both(self, name: Name) -> Column | None:
        """A description with its symbol, as in "Slab depth, d". One is sure, and the other agrees."""
        parts = name.parts
        for cut in range(1, len(parts)):
            halves = parts[:cut], parts[cut:]
            short, long = sorted(len("".join(half)) for half in halves)
            if short > 8 or long < 5:  # two symbols side by side are a product
                continue
            sure = [self._surely(half, name.unit) for half in halves]
            for own, other, half in ((sure[1], sure[0], halves[0]), (sure[0], sure[1], halves[1])):
                for column in own:
                    if column in other or "".join(half) in column.maybe.split():
                        return column
        return None

    def _surely(self, parts: tuple[str, ...], unit: str | None) -> list[Column]:
        found = [column for column, _ in self.symbols.get("".join(parts), ()) if takes(column, unit)]
        return found or list(filter(None, [self._by_phrase(parts, unit)]))

    def named(self, text: str) -> Match | None:
        """Return the column that a user's own word for one of ours means, with the unit that follows it."""
        stem, _, last = text.casefold().rpartition("_")
        for column in self.columns.values():
            if text.casefold() in (column.name.casefold(), column.stem.casefold()):
                return Match(column, None)
            if stem == column.stem.casefold() and (unit := unit_named((last,))) and takes(column, unit):
                return Match(column, unit)
        return self.match(text)

    def likeness(self, column: Column, text: str) -> float:
        """How much a header resembles a column's: 1 if it is known to mean that at times."""
        spellings, best = self._spellings[column.name], 0.0
        for name in readings((remark_of(text) or (text,))[0]):
            if name.joined in (*column.maybe.split(), *spellings):
                return 1.0
            bag = _bag(name.parts) - _ANYWHERE
            shared = (
                len(bag & most) / len(bag | least)
                for own, least, most in self.phrases
                if own is column and bag & least
            )
            best = max(best, 0.95 * max(shared, default=0.0))
            for spelling in (own for own in spellings if own[:1] == name.joined[:1]):
                alike = difflib.SequenceMatcher(None, name.joined, spelling).ratio()
                starts = name.parts[0] == spelling or (len(spelling) > 1 and name.joined.startswith(spelling))
                best = max(
                    best,
                    0.9 * alike * (alike > 0.7 and min(len(spelling), len(name.joined)) > 2),
                    0.55 * starts,
                )
        return best
