"""The widths over which the library rounds its corners, all in one place and in SI units."""

# Liquids

LIQUID_FLOW = 1e-4
"""kg/s. Where a liquid block holds nothing, what it passes on blends to a safe value below about this flow."""

LIQUID_LINEAR_SHARE = 0.01
"""A loss that is given by a rated point turns from quadratic to linear below about this share of the rated flow."""
