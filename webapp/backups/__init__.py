"""Backups: one ZIP that holds a whole site, whichever database and store it uses."""
