"""A study's results pages, downloads and archives."""
