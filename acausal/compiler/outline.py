"""What is joined to what, as plain data from which a schematic can be drawn."""

from __future__ import annotations

from typing import Any, NamedTuple

from acausal.compiler.connections import Connections
from acausal.compiler.graphs import groups, reachable
from acausal.compiler.hierarchy import Hierarchy
from acausal.language.declarations import Input
from acausal.language.expression import nodes
from acausal.language.port import Port


class Outline(NamedTuple):
    """Blocks are named by their paths, and the whole system by ""."""

    name: str
    blocks: list[tuple[str, str, str]]
    """Path, path of the system that holds it, and class."""
    joints: list[tuple[str, list[tuple[str, str]]]]
    """The domain, and each block with the name of its port."""
    signals: list[tuple[str, str, str]]
    """The block that sets it, its name there, and a block that reads it."""


def outline(tree: Hierarchy, connections: Connections) -> Outline:
    def place(item: Any) -> tuple[str, str]:
        block = tree.owner[item].path
        return block, tree.path[item][len(block) :].removeprefix(".")

    joined = groups([side.port for side in node] for node in connections.nodes if len(node) > 1)
    follows: dict[Any, list[Any]] = {}
    for members in connections.signals:
        own = [item for item in members if not isinstance(item, Input) or item.given is not None] or members[:1]
        source = max(own, key=lambda item: tree.path[item].count("."))
        follows.update((item, [source]) for item in members if item is not source)
    inputs = [item for block in tree.blocks for item in block.declarations if isinstance(item, Input)]
    for item in inputs:
        if given := [node for node in nodes(item.given) if node in tree.owner]:
            follows[item] = given
    signals = [
        (*place(source), tree.owner[item].path)
        for item in inputs
        for source in reachable(follows.get(item, ()), lambda found: follows.get(found, ()))
        if source not in follows
    ]
    return Outline(
        tree.blocks[0].label,
        [(block.path, block.holder, type(block.component).__name__) for block in tree.blocks[1:]],
        [(_domain(ports[0]), [place(port) for port in ports]) for ports in joined],
        list(dict.fromkeys(signals)),
    )


def _domain(port: Port) -> str:
    kinds = type(port).__mro__
    return next((kind for kind in kinds if kind.__module__.startswith("acausal.domains.")), kinds[0]).__name__
