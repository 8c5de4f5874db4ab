"""What a column's header says: which quantity, and in which unit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

from acausal.errors import ModelError, suggest
from systems.files.units import KNOWN_SPELLINGS, Unit, Units, spelling

# Either bracket may close either, as in the typo "SoC [%)".
_BRACKETED = re.compile(r"[\[({<]([^\[\](){}<>]*)[\])}>]")
_WORD_BREAK = re.compile(r"[\s_/.,:;*^-]+|(?<=[a-z])(?=[A-Z])|(?=[°%])")
_IDLE_PREFIX = re.compile(r"^(?:cycle|cyc|vehicle|veh|test|elapsed)")


class Match(IntEnum):
    """How surely a header names a quantity."""

    NONE = 0
    MENTION = 1  # "GPS speed"
    MENTION_WITH_UNIT = 2  # "GPS speed [km/h]"
    NAME = 3  # "Speed", "cycMps", "vehicle_speed_kmh"


@dataclass(frozen=True)
class Quantity:
    """Something that a column may hold. Messages ask for `--<key>-column` and `--<key>-unit`.

    `names` are what its column may be called, in lower case with no spaces. A header that only mentions one of them
    is a weaker match, and none at all if it also has one of the words in `unless`.
    """

    key: str
    units: Units
    names: tuple[str, ...]
    unless: tuple[str, ...] = ()

    def match(self, header: str) -> Match:
        words, unit = self._split(header)
        if unit and unit not in self.units and unit in KNOWN_SPELLINGS:
            return Match.NONE
        name = "".join(words)
        if name in self.names or _IDLE_PREFIX.sub("", name) in self.names:
            return Match.NAME
        phrases = {"".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)}
        # A name such as "v" or "t" means something only when it stands alone.
        if phrases.intersection(self.unless) or not any(len(name) > 2 for name in phrases.intersection(self.names)):
            return Match.NONE
        if unit in self.units:
            return Match.MENTION_WITH_UNIT
        return Match.NONE if words[-1] in KNOWN_SPELLINGS else Match.MENTION  # "speed_rpm" is no road speed

    def unit_in(self, header: str) -> Unit | None:
        return self.units.get(self._split(header)[1])

    def states_other_unit(self, header: str) -> bool:
        """Whether the header has something in the unit's place that is no unit of this quantity."""
        return bool(self._split(header)[1]) and self.unit_in(header) is None

    def unit_named(self, text: str) -> Unit:
        if spelling(text) not in self.units:
            raise ModelError(f"--{self.key}-unit: '{text}' is not a known unit. {suggest(text, self.symbols)}")
        return self.units[spelling(text)]

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys(unit.symbol for unit in self.units.values()))

    def _split(self, header: str) -> tuple[list[str], str]:
        """The words of the name, and the spelling of the unit ("" if there is none)."""
        bracketed = [spelling(text) for text in _BRACKETED.findall(header)]
        words = _words(_BRACKETED.sub(" ", header))
        for unit in reversed(bracketed):
            if unit in self.units:
                return words + [other for other in bracketed if other and other != unit], unit
        for start in range(len(words)):
            # A trailing 1 numbers a column; it is the unit of a ratio only in brackets.
            if (unit := "".join(words[start:])) in self.units and unit != "1":
                name = words[: start - 1] if words[start - 1 : start] == ["in"] else words[:start]
                if _IDLE_PREFIX.sub("", "".join(name)):
                    return name + [other for other in bracketed if other], unit
        # With no breaks to go by, as in "SPEEDKMH"; or named by its unit alone, as in "mph" and "cycSecs".
        fused = _IDLE_PREFIX.sub("", "".join(words))
        if fused in self.units and fused in self.names:
            return words, fused
        for known in self.names:
            if (
                len(known) > 2
                and fused.startswith(known)
                and len(unit := fused[len(known) :]) > 1
                and unit in self.units
            ):
                return [known], unit
        return words, bracketed[-1] if bracketed else ""


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else. A bare 1 or -1 is a number, though 1 is a ratio's unit."""
    text = cell.strip()
    return bool(_BRACKETED.fullmatch(text)) or (spelling(text) in KNOWN_SPELLINGS and spelling(text) != "1")


def with_unit(name: str, unit: str) -> str:
    """One header from a row of names and the row of units below it."""
    unit = unit.strip(" [](){}")
    return f"{name} [{unit}]".strip() if spelling(unit) else name


def split_after_units(line: str) -> list[str]:
    """The headers in a line that has only spaces between them, such as "Test Time, secs Target Speed, mph"."""
    headers: list[list[str]] = [[]]
    for word in line.split():
        headers[-1].append(word)
        if is_unit(word) or word.endswith(("]", ")")) or word.rpartition("_")[2].lower() in KNOWN_SPELLINGS:
            headers.append([])
    return [" ".join(words) for words in headers if words]


def _words(text: str) -> list[str]:
    return [word for word in map(spelling, _WORD_BREAK.split(text)) if word]
