"""From risk to decisions: what to replace, who flies what, and how many spares."""
