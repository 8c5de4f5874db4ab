"""A fitted estimator as one C99 file, with no allocation and no library but <math.h>."""

from __future__ import annotations

import os
from pathlib import Path
from string import Template
from typing import Any

from acausal import ModelError
from acausal.export import c_text
from acausal.results.files import replacing
from components.machine.materials import COPPER_COEFFICIENT
from components.machine.two_node import NOMINAL_COOLANT
from systems.estimators.rotor.estimator import RotorEstimator
from systems.estimators.rotor.losses import NEEDS, TERMS, Losses, Map

_HEAD = "/* Rotor temperature from a two-node network, written by acausal."
_FIELDS = {
    "speed": "speed_rad_s", "coolant": "coolant_degC", "winding": "winding_degC", "ambient": "ambient_degC",
    "flow": "flow_m3_s", "torque": "torque_Nm", "i_d": "i_d_A", "i_q": "i_q_A", "u_d": "u_d_V", "u_q": "u_q_V",
    "stator_loss": "stator_loss_W", "rotor_loss": "rotor_loss_W",
}  # fmt: skip

_FILE = Template(
    _HEAD
    + """
 *
 * Call ${name}_start once, then ${name}_step every ${step} s with the inputs' means over that time.
 * It steps by explicit Euler, which is stable below ${longest} s. With a step under 0.1 s, float rounds too much away.
 * To use this file as its own header, define ${NAME}_DECLARATIONS_ONLY before including it.
 */
#ifndef ${NAME}_DECLARED
#define ${NAME}_DECLARED

typedef ${real} ${name}_real;
typedef struct { ${name}_real ${fields}; } ${name}_inputs;
typedef struct { ${name}_real stator_degC, rotor_degC; } ${name}_state;

/* The rotor's temperature in a machine that has stood long, for when nothing better is known. */
${name}_real ${name}_at_rest(const ${name}_inputs *in);
void ${name}_start(${name}_state *state, const ${name}_inputs *in, ${name}_real rotor_degC);
/* Returns the rotor's temperature in degC. If an input is not a finite number, the state stays as it is. */
${name}_real ${name}_step(${name}_state *state, const ${name}_inputs *in);

#endif
#ifndef ${NAME}_DECLARATIONS_ONLY

#include <math.h>

/* Conductances in W/K, named by what they join: coolant, stator, winding, rotor, ambient. Losses in W. */
typedef struct { ${name}_real cs, sw, sr, wr, ra, stator_loss, rotor_loss; } ${name}_network;
${helpers}
static ${name}_network ${name}_network_at(const ${name}_inputs *in)
{
    const ${name}_real speed = fabs${f}(in->speed_rad_s) / ${max_speed};
${locals}    ${name}_network n;
    n.cs = 1 / (${jacket} * (1 + ${alpha_cs} * (in->coolant_degC - ${nominal})));
    n.sw = 1 / ${R_sw};
    n.sr = 1 / (${R_sr} * exp${f}(-speed / ${b_sr}) + ${a_sr});
    n.wr = 1 / (${R_wr} * exp${f}(-speed / ${b_wr}) + ${a_wr});
    n.ra = 1 / (${R_ra} * exp${f}(-speed / ${b_ra}) + ${a_ra});
    n.stator_loss = ${stator};
    n.rotor_loss = ${rotor};
    return n;
}

${name}_real ${name}_at_rest(const ${name}_inputs *in)
{
    return (in->coolant_degC + in->ambient_degC) / 2;
}

void ${name}_start(${name}_state *state, const ${name}_inputs *in, ${name}_real rotor_degC)
{
    const ${name}_network n = ${name}_network_at(in);
    state->rotor_degC = rotor_degC;
    state->stator_degC = (n.cs * in->coolant_degC + n.sw * in->winding_degC + n.sr * rotor_degC + n.stator_loss)
        / (n.cs + n.sw + n.sr);
}

${name}_real ${name}_step(${name}_state *state, const ${name}_inputs *in)
{
    const ${name}_network n = ${name}_network_at(in);
    const ${name}_real stator = state->stator_degC, rotor = state->rotor_degC, across = n.sr * (stator - rotor);
    const ${name}_real into_stator = n.cs * (in->coolant_degC - stator) + n.sw * (in->winding_degC - stator) - across;
    const ${name}_real into_rotor = n.wr * (in->winding_degC - rotor) + n.ra * (in->ambient_degC - rotor) + across;
    if (isfinite(${all_inputs})) {
        state->stator_degC += ${stator_rate} * (into_stator + n.stator_loss);
        state->rotor_degC += ${rotor_rate} * (into_rotor + n.rotor_loss);
    }
    return state->rotor_degC;
}

#endif
"""
)
_LOOKUP = Template("""
${tables}

/* Linear between the points and constant beyond them. The comparisons also catch a NaN. */
static ${name}_real ${name}_look_up(const ${name}_real *map, const ${name}_inputs *in)
{
    const ${name}_real torque = in->speed_rad_s < 0 ? -in->torque_Nm : in->torque_Nm;
    ${name}_real row = (fabs${f}(in->speed_rad_s) - ${first_speed}) / ${speed_step};
    ${name}_real column = (torque - ${first_torque}) / ${torque_step};
    int i, j;
    row = row > ${last_row} ? ${last_row} : row > 0 ? row : 0;
    column = column > ${last_column} ? ${last_column} : column > 0 ? column : 0;
    i = row < ${last_row} ? (int)row : ${last_row} - 1;
    j = column < ${last_column} ? (int)column : ${last_column} - 1;
    row -= (${name}_real)i;
    column -= (${name}_real)j;
    map += i * ${width} + j;
    return (1 - row) * ((1 - column) * map[0] + column * map[1])
        + row * ((1 - column) * map[${width}] + column * map[${width} + 1]);
}
""")


def c_source(estimator: RotorEstimator, step: Any = 1.0, name: str = "rotor", single: bool = False) -> str:
    """`name` begins every identifier. With `single` it computes in float, and otherwise in double."""
    return _Writer(c_text.identifier(name), "f" if single else "").source(estimator, estimator.check_step(step))


def export_c(estimator: RotorEstimator, path: str | os.PathLike[str], step: Any = 1.0, single: bool = False) -> None:
    """The identifiers begin with the file's name. It replaces an earlier export, and no other file."""
    path = Path(path).expanduser()
    if path.is_file() and path.stat().st_size and not path.read_bytes().startswith(_HEAD.encode()):
        raise ModelError(f"{path} exists and is no earlier export, so it is left as it is. Choose another name.")
    source = c_source(estimator, step, path.stem, single)
    with replacing(path) as draft:
        draft.write_text(source, encoding="ascii")


class _Writer:
    def __init__(self, name: str, suffix: str) -> None:
        self._name, self._suffix = name, suffix

    def _number(self, value: float) -> str:
        return c_text.number(value) + self._suffix

    def source(self, estimator: RotorEstimator, step: float) -> str:
        network, losses, number, f = estimator.network, estimator.losses, self._number, self._suffix
        texts = {key: number(value) for key, value in network.items()}
        keys = ["speed", "coolant", "winding", "ambient", *["flow"] * estimator.follows_flow, *NEEDS[losses.source]]
        jacket = texts["R_cs"]
        if estimator.follows_flow:
            decay = number(network["max_flow"] * network["b_cs"])
            jacket = f"({jacket} * exp{f}(-fabs{f}(in->flow_m3_s) / {decay}) + {texts['a_cs']})"
        for node in ("stator", "rotor"):
            terms = [term for term, heated in losses.terms.items() if heated == node]
            lines = (f"{number(estimator.coefficients[term])} * {self._shape(term, losses)}" for term in terms)
            texts[node] = "\n        + ".join(lines)
            texts[f"{node}_rate"] = number(step / network[f"C_{node}"])
        return _FILE.substitute(
            texts,
            name=self._name,
            NAME=self._name.upper(),
            real="float" if f else "double",
            f=f,
            step=f"{step:g}",
            longest=f"{estimator.longest_step():.3g}",
            fields=", ".join(_FIELDS[key] for key in keys),
            all_inputs=" + ".join(f"in->{_FIELDS[key]}" for key in keys),
            helpers=self._lookup(losses.map) if losses.map else "",
            locals="".join(f"    const {self._name}_real {line};\n" for line in self._scaled(losses)),
            jacket=jacket,
            nominal=number(round(NOMINAL_COOLANT - 273.15, 9)),
        )

    def _scaled(self, losses: Losses) -> list[str]:
        f, (current, voltage, speed) = self._suffix, map(self._number, losses.scales)
        turning = f"w = fabs{f}(in->speed_rad_s) / {speed}"
        return {
            "columns": [],
            "map": [turning],
            "torque": [turning, f"i = fabs{f}(in->torque_Nm) / {current}", f"u = fabs{f}(in->speed_rad_s) / {voltage}"],
            "currents": [
                turning,
                f"i = sqrt{f}(in->i_d_A * in->i_d_A + in->i_q_A * in->i_q_A) / {current}",
                f"u = sqrt{f}(in->u_d_V * in->u_d_V + in->u_q_V * in->u_q_V) / {voltage}",
            ],
        }[losses.source]

    def _shape(self, name: str, losses: Losses) -> str:
        if name not in TERMS:
            return f"{self._name}_look_up({self._name}_{name}, in)" if losses.map else f"in->{_FIELDS[name]}"
        term, factors = TERMS[name], []
        for symbol, power in zip("iuw", (term.current, term.voltage, term.speed), strict=True):
            factors += (
                [symbol] * int(power) if power % 1 == 0 else [f"pow{self._suffix}({symbol}, {self._number(power)})"]
            )
        if name == "copper":
            factors.append(f"(1 + {self._number(COPPER_COEFFICIENT)} * (in->winding_degC - 20))")
        return f"{' * '.join(factors)} /* {name} */"

    def _lookup(self, table: Map) -> str:
        def array(node: str) -> str:
            rows = ",\n    ".join(", ".join(map(self._number, row)) for row in getattr(table, node))
            return f"static const {self._name}_real {self._name}_{node}_loss[] = {{\n    {rows}\n}};"

        return _LOOKUP.substitute(
            name=self._name,
            f=self._suffix,
            tables=f"{array('stator')}\n{array('rotor')}",
            first_speed=self._number(table.speed[0]),
            speed_step=self._number(table.speed[1] - table.speed[0]),
            first_torque=self._number(table.torque[0]),
            torque_step=self._number(table.torque[1] - table.torque[0]),
            last_row=len(table.speed) - 1,
            last_column=len(table.torque) - 1,
            width=len(table.torque),
        )
