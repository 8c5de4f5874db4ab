"""The solids of a machine, the air in it, and the conductivity of a winding taken as one material."""

from __future__ import annotations

from dataclasses import dataclass
from types import MappingProxyType

from acausal.typing import Value
from components.machine.spec import Spec, number

# Rosén and Tyrbo, table 3.5.
AIR_DENSITY, AIR_SPECIFIC_HEAT, AIR_CONDUCTIVITY, AIR_VISCOSITY = 1.225, 1000.0, 0.030, 1.8e-5
AIR_PRANDTL = AIR_VISCOSITY * AIR_SPECIFIC_HEAT / AIR_CONDUCTIVITY

COPPER_COEFFICIENT = 0.00393
"""1/K. The rise in copper's resistance, as a share of that at 20 degC."""


@dataclass(frozen=True, kw_only=True)
class Material(Spec):
    """A solid. `axial_conductivity` is for one that conducts otherwise along the shaft, as a lamination stack does."""

    density: float = number("kg/m3")
    specific_heat: float = number("J/(kg K)")
    conductivity: float = number("W/(m K)")
    axial_conductivity: float | None = number("W/(m K)", None)

    @property
    def heat_per_volume(self) -> float:
        return self.density * self.specific_heat


# Rosén and Tyrbo, table 3.4. Assumed, where it has no value: the core steel's specific heat (that of its other
# steels), the density and specific heat of the insulation, and the specific heat and conductivity of the potting.
MATERIALS = MappingProxyType(
    {
        "aluminium": Material(density=2700, specific_heat=960, conductivity=135),
        "core-steel": Material(density=7600, specific_heat=460, conductivity=19.8, axial_conductivity=0.24),
        "copper": Material(density=8960, specific_heat=376, conductivity=386),
        "magnet": Material(density=7500, specific_heat=450, conductivity=8),
        "steel": Material(density=7800, specific_heat=460, conductivity=40.5),
        "insulation": Material(density=1200, specific_heat=1500, conductivity=0.26),
        "potting": Material(density=1766, specific_heat=1000, conductivity=0.8),
    }
)


def wound(conductor: Material, enamel: Material, filler: Material, fill: float, enamel_share: float) -> Material:
    """Round wires as one material (Rosén and Tyrbo 3.1 to 3.3), with the axial direction along the wires.

    `fill` and `enamel_share` are the conductor's and the enamel's shares of the section.
    """
    parts = [(conductor, fill), (enamel, enamel_share), (filler, 1 - fill - enamel_share)]
    between = sum(material.conductivity * share for material, share in parts[1:]) / (1 - fill)
    metal, density = conductor.conductivity, sum(material.density * share for material, share in parts)
    return Material(
        density=density,
        specific_heat=sum(material.heat_per_volume * share for material, share in parts) / density,
        conductivity=between
        * ((1 + fill) * metal + (1 - fill) * between)
        / ((1 - fill) * metal + (1 + fill) * between),
        axial_conductivity=fill * metal + (1 - fill) * between,
    )


def resistance_ratio(T: Value, T_ref: Value = 293.15) -> Value:
    """Copper's resistance at `T` over that at `T_ref`."""
    return (1 + COPPER_COEFFICIENT * (T - 293.15)) / (1 + COPPER_COEFFICIENT * (T_ref - 293.15))
