"""From a compiled model to numbers: start values, integration, events and steady states."""
