"""Many runs of a model: which, where they run, how they are stored, and their table."""
