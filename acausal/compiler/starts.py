"""Rank the start values, and choose the scale on which the solver sees each unknown."""

from __future__ import annotations

from acausal.compiler.dae import Solved, Start
from acausal.compiler.flat import Flat, Unknown
from acausal.language.expression import Value
from acausal.language.units import dimension

ROOM_TEMPERATURE = 293.15
DEFAULT_NOMINAL = 0.01
NOMINALS = {"K": 10.0, "Pa": 1e4, "J": 1e3, "J/kg": 1e4}


def families(flat: Flat) -> dict[Unknown, list[tuple[Unknown, float]]]:
    """Each remaining variable, followed by its aliases with their signs."""
    found = {unknown: [(unknown, 1.0)] for unknown in [*flat.unknowns, *flat.rates.values()]}
    for alias, (root, sign) in flat.aliases.items():
        found[root].append((alias, sign))
    return found


def rank_starts(
    flat: Flat, family: dict[Unknown, list[tuple[Unknown, float]]], row: dict[Unknown, int], torn: list[Unknown]
) -> list[tuple[Start, Value]]:
    """The start values that can matter, the strongest first."""
    guessed, demoted = set(torn), set(flat.demoted)
    # A block with `der(U) == Q` and `U == C * T` may give its default start on T.
    lacking = {
        member.block
        for state in flat.rates
        if all(member.start is None for member, _ in family[state])
        for member, _ in family[state]
    }
    found = []
    for root, members in family.items():
        for member, sign in members:
            own = member.port is None
            if member.start is None:
                continue
            if member.start_binds:
                rank = 0
            elif own and (root in flat.rates or root in demoted):
                rank = 1
            elif own and member.block in lacking and root not in guessed:
                rank = 2
            elif root in flat.rates or root in guessed:
                rank = 3
            else:
                continue
            found.append((Start(member.name, row[root], sign, rank), member.start, (root not in flat.rates, not own)))
    return [(start, value) for start, value, _ in sorted(found, key=lambda item: (item[0].rank, item[2]))]


def scale(members: list[tuple[Unknown, float]], row: int) -> Solved:
    """A relative tolerance on kelvin would be loose, so temperatures are measured from room temperature."""
    root = members[0][0]
    unit = next((member.unit for member, _ in members if member.unit is not None), None)
    declared = next((member.nominal for member, _ in members if member.nominal), None)
    usual = [size for name, size in NOMINALS.items() if unit is not None and dimension(name) == dimension(unit)]
    nominal = declared or (usual[0] if usual else DEFAULT_NOMINAL)
    is_temperature = unit == "K"
    guessed = declared is None and not is_temperature
    return Solved(root.name, row, ROOM_TEMPERATURE if is_temperature else 0.0, nominal, guessed, root.tally)
