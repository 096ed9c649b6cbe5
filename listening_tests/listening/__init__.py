"""The path a listener takes through a study, and the researcher's view of listeners."""
