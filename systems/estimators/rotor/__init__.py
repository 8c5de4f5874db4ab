"""The rotor's temperature from a two-node network that is fitted to logs."""
