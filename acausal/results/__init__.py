"""What a run leaves: values, events, audits and plots."""
