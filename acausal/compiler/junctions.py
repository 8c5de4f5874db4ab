"""The equations of joined ports: across variables are equal, through variables sum to zero, and streams mix."""

from __future__ import annotations

from typing import Any

from acausal.compiler.calculus import negate, subtract, total
from acausal.compiler.connections import Connections
from acausal.compiler.flat import Equation, Flat, Origin, Unknown
from acausal.compiler.graphs import groups
from acausal.compiler.hierarchy import Hierarchy
from acausal.errors import listing
from acausal.language.declarations import Declaration
from acausal.language.expression import Value
from acausal.language.port import Across, Port, Stream, Through
from acausal.math import maximum

TRACE_FLOW = 1e-10
"""kg/s that each port adds to a mixture, which makes it the plain mean where nothing flows."""


class Junctions:
    """`terminals` are the ports whose own block sets their flow; the others only pass it on. `still` ones have none."""

    def __init__(
        self,
        tree: Hierarchy,
        connections: Connections,
        terminals: set[Port],
        still: set[Port],
        made: dict[Declaration, Any],
        flat: Flat,
    ) -> None:
        self._tree, self._connections, self._made, self._flat = tree, connections, made, flat
        self._terminals = terminals
        self._inflows: dict[Declaration, Value] = {}
        # Mixing looks through the ports of systems, so that wrapping blocks changes nothing.
        self._flowing_with: dict[Port, list[Port]] = {}
        links = ([side.port for side in node] for node in connections.nodes if node[0].port.declared(Stream))
        for ports in groups(links):
            flowing = [port for port in ports if port in terminals and port not in still]
            self._flowing_with.update(dict.fromkeys(ports, flowing))

    def add_equations(self) -> None:
        for node in self._connections.nodes:
            first = node[0].port
            for name in first.declared(Across):
                for side in node[1:]:
                    a, b = self._variable(first, name), self._variable(side.port, name)
                    self._add(a - b, a.block, f"the connection {a.name} = {b.name}")
            for name in first.declared(Through):
                flows = [self._variable(side.port, name) for side in node]
                text = (
                    f"the flows {listing([flow.name for flow in flows])} balance"
                    if len(node) > 1
                    else f"{flows[0].name} = 0, because {self._tree.path[first]} is not connected"
                )
                signed = (negate(flow) if side.inside else flow for flow, side in zip(flows, node, strict=True))
                self._add(total(signed), flows[0].block, text)
        for port in (port for block in self._tree.blocks for port in block.ports if port not in self._terminals):
            self._close_boundary(port)

    def inflow(self, stream: Declaration) -> Value:
        if stream not in self._inflows:
            port, own = self._tree.port_of[stream], self._made[stream]
            inside = set(self._behind(port))
            others = [other for other in self._flowing_with[port] if other not in inside]
            mixture = self._mixture(others, stream.name) if others else own
            if len(others) > 1:
                mixed = Unknown(f"inflow({own.name})", own.unit, own.block, internal=True, start=own.start)
                self._flat.unknowns.append(mixed)
                self._add(mixed - mixture, own.block, f"the mixture {mixed.name}")
                mixture = mixed
            self._inflows[stream] = mixture
        return self._inflows[stream]

    def _close_boundary(self, port: Port) -> None:
        if port not in self._connections.joined_inside:
            for flow in (self._variable(port, name) for name in port.declared(Through)):
                self._add(flow, flow.block, f"{flow.name} = 0, because nothing inside {flow.block} is connected to it")
        for name in port.declared(Stream):
            own = self._variable(port, name)
            mixture = self._mixture(self._behind(port) or self._flowing_with[port], name)
            self._add(subtract(own, mixture), own.block, f"the mixture {own.name}")

    def _behind(self, port: Port) -> list[Port]:
        """The ports whose outflow leaves through this one."""
        if port in self._terminals:
            return [port]
        path = self._tree.owner[port].path
        return [other for other in self._flowing_with[port] if self._tree.path[other].startswith(f"{path}.")]

    def _mixture(self, ports: list[Port], name: str) -> Value:
        values = [self._variable(port, name) for port in ports]
        if len(values) < 2:
            return total(values)
        flow = ports[0].declared(Through)[0]
        weights = [maximum(-self._variable(port, flow), 0.0) + TRACE_FLOW for port in ports]
        return total(weight * value for weight, value in zip(weights, values, strict=True)) / total(weights)

    def _variable(self, port: Port, name: str) -> Unknown:
        return self._made[getattr(port, name)]

    def _add(self, residual: Value, block: str, text: str) -> None:
        self._flat.equations.append(Equation(residual, Origin(block, text)))
