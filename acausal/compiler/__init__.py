"""From a System to a DAE. Each pass is a function from one plain data structure to the next; see `pipeline`."""
