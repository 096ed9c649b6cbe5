"""The pages on which researchers build studies."""
