"""From losses under whatever names a file gives them to the parts of a machine, each counted once."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from acausal.errors import ModelError, listing

log = logging.getLogger("acausal")


def _words(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_KINDS = _words(
    copper="copper cu pcu joule ohmic winding windings endwinding",
    iron="iron fe pfe core",
    magnet="magnet magnets pm mag pmag",
    bearings="bearing bearings friction",
    windage="windage",
    mechanical="mechanical mech pmech",
    sleeve="sleeve banding",
)
_SIDES = _words(stator="stator", rotor="rotor field excitation")
_DETAILS = _words(
    active="active slot",
    end="end endwinding",
    ac="ac",
    dc="dc",
    teeth="tooth teeth",
    yoke="yoke back",
    pole="pole poles shoe",
    hysteresis="hysteresis hys",
    eddy="eddy",
    excess="excess",
)
_LOSS = {"loss", "losses"}
_IDLE = _LOSS | {"p", "w", "kw", "watt", "watts", "in", "total", "sum", "power", "map", "grid", "of", "the"}
_NO_LOSS = {"temp", "temperature", "torque", "current", "voltage", "flux", "speed", "resistance", "frequency", "t"}
_WHOLES = ("ac dc", "dc", "teeth yoke", "pole yoke", "hysteresis eddy excess", "hysteresis eddy")
_TOLERANCE = 0.02


class Meaning(NamedTuple):
    kind: str
    side: str = ""
    details: frozenset[str] = frozenset()


def _split(name: str) -> set[str]:
    bare = re.sub(r"\[.*?\]", " ", name)
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", bare).lower()))


def meaning_of(name: str) -> Meaning | None:
    """Which loss a header, a sheet or a variable names, if any."""
    words = _split(name)
    if words & _NO_LOSS - ({"current"} if "eddy" in words else set()) or ("power" in words and not words & _LOSS):
        return None
    kinds = {_KINDS[word] for word in words & _KINDS.keys()}
    kinds -= {"mechanical"} if len(kinds) > 1 else set()
    if kinds == {"bearings", "windage"}:
        kinds = {"windage"} if "and" not in words and "&" not in name and "+" not in name else {"mechanical"}
    if not kinds:
        return Meaning("total") if words <= _IDLE and words & (_LOSS | {"total"}) else None
    if len(kinds) > 1:
        return None
    kind, side = kinds.pop(), next((_SIDES[word] for word in words if word in _SIDES), "")
    if kind not in ("copper", "iron"):
        return Meaning(kind, details=frozenset(words & {"sleeve", "banding"}))
    details = frozenset(_DETAILS[word] for word in words & _DETAILS.keys())
    return Meaning(kind, side or ("stator" if kind == "copper" or "teeth" in details else ""), details)


def by_part(
    place: str,
    names: Sequence[str],
    read: Callable[[str], np.ndarray],
    at: Callable[[int], str],
    chosen: Mapping[str, str | None] | None = None,
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """The parts' losses, and what each was read from. `chosen` maps a part to a name, or to None to leave it out."""
    found = _Found(place, names, read, chosen or {})
    parts = found.copper() | found.iron() | found.mechanical() | {"magnet": found.whole("magnet")}
    losses = {part: each.values for part, each in parts.items() if each is not None}
    origins = {part: each.origin for part, each in parts.items() if each is not None}
    if (total := found.whole("total")) and "stator_iron" in losses and losses.keys() & {"copper", "active_copper"}:
        added = sum(losses.values(), np.zeros(1))
        excess = np.nan_to_num(np.abs(added - total.values) - _TOLERANCE * np.abs(total.values) - 1.0)
        if excess.max() > 0:
            worst = int(excess.argmax())
            raise ModelError(
                f"{at(worst)}: the parts add up to {added[worst]:.4g} W, but {total.origin} is "
                f"{total.values[worst]:.4g} W. Read were {listing(list(origins.values()), 12)}. A column is missing or "
                'wrong; to go by the parts alone, give columns.total = "none".'
            )
    for part, origin in origins.items():
        log.info("  %s: %s.", part.replace("_", " ").capitalize(), origin)
    return losses, origins


class _Loss(NamedTuple):
    values: np.ndarray
    origin: str

    def plus(self, other: _Loss, sign: int = 1) -> _Loss:
        values = self.values + sign * other.values
        values = np.where((values < 0) & (values > -0.01 * self.values - 1), 0.0, values)  # as rounded in the file
        return _Loss(values, f"{self.origin} {'+' if sign > 0 else '-'} {other.origin}")


class _Found:
    """The losses that a file names."""

    def __init__(
        self, place: str, names: Sequence[str], read: Callable[[str], np.ndarray], chosen: Mapping[str, str | None]
    ) -> None:
        self._place, self._read = place, read
        self._names: dict[Meaning, list[str]] = {}
        for name in names:
            if name in chosen.values():
                continue
            if meaning := meaning_of(name):
                self._names.setdefault(meaning, []).append(name)
            elif _split(name) & _LOSS and np.nan_to_num(read(name)).any():
                log.warning("%s: '%s' is not recognised as a part of the machine, and is left out.", place, name)
        for part, given in chosen.items():
            if meaning := meaning_of(part):
                self._names[meaning] = [given] if given else []

    def _one(self, meaning: Meaning) -> _Loss | None:
        names = self._names.get(meaning, [])
        if len(names) > 1:
            both = " and ".join(f"'{name}'" for name in names)
            raise ModelError(f"{self._place}: {both} name the same loss. Keep one, or choose with `columns`.")
        return _Loss(self._read(names[0]), f"'{names[0]}'") if names else None

    def whole(self, kind: str, side: str = "", *within: str) -> _Loss | None:
        """The loss as it is given, or else the sum of pieces that make it up."""
        if direct := self._one(Meaning(kind, side, frozenset(within))):
            return direct
        for details in _WHOLES:
            pieces = [Meaning(kind, side, frozenset({detail, *within})) for detail in details.split()]
            if all(self._names.get(piece) for piece in pieces):
                return _sum(*map(self._one, pieces))
        return None

    def copper(self) -> dict[str, _Loss | None]:
        whole, active, end = (self.whole("copper", "stator", *within) for within in ((), ("active",), ("end",)))
        if whole and active and not end:
            end = whole.plus(active, -1)
        elif whole and end and not active:
            active = whole.plus(end, -1)
        stator = {"active_copper": active, "end_copper": end} if active or end else {"copper": whole}
        return stator | {"field_copper": self.whole("copper", "rotor")}

    def iron(self) -> dict[str, _Loss | None]:
        both, stator, rotor = (self.whole("iron", side) for side in ("", "stator", "rotor"))
        if both and not stator:
            stator = both.plus(rotor, -1) if rotor else both
        elif both and stator and not rotor:
            rotor = both.plus(stator, -1)
        bands = [self._one(Meaning("sleeve", details=frozenset({name}))) for name in ("sleeve", "banding")]
        return {
            "stator_iron": stator,
            "rotor_iron": _sum(rotor, *(band for band in bands if band and band.values.any())),
        }

    def mechanical(self) -> dict[str, _Loss | None]:
        both, bearings, windage = (self.whole(kind) for kind in ("mechanical", "bearings", "windage"))
        if both and not bearings:
            bearings = both.plus(windage, -1) if windage else both
        if both and bearings and not windage:
            windage = (
                both.plus(bearings, -1) if bearings is not both else _Loss(0 * both.values, f"within {both.origin}")
            )
        return {"bearings": bearings, "windage": windage}


def _sum(*losses: _Loss | None) -> _Loss | None:
    total = None
    for loss in filter(None, losses):
        total = total.plus(loss) if total else loss
    return total
