"""The public front page: type a text, and hear and compare systems."""
