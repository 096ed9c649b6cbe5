"""Studies, listeners and their answers."""
