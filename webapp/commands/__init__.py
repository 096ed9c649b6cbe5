"""One module per command, found by its file name. See `webapp.cli`."""
