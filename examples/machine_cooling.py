"""How many ducts does the rotor need? Rate a machine with a cooling part of your own sizing."""

from dataclasses import replace

from components.machine import RotorDucts
from systems.machines import Conditions, envelope, load_machine

i3 = load_machine("bmw-i3")
warm = Conditions(inlet="65 degC", ambient="40 degC")

(plain,) = envelope(i3, "jacket", ["9000 rpm"], warm)
print(f"jacket alone: {plain.power / 1e3:.0f} kW, limited by the {plain.limit}")
for ducts in (2, 6, 12):
    design = replace(i3, parts={**i3.parts, "rotor_ducts": RotorDucts(ducts=ducts, diameter="4 mm")})
    (rating,) = envelope(design, "jacket+rotor_ducts", ["9000 rpm"], warm)
    print(f"{ducts:2} rotor ducts: {rating.power / 1e3:.0f} kW, limited by the {rating.limit}")
