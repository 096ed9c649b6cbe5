"""The processes of a running site, and what keeps them running."""
