"""Statistics, figures and text for listening tests, on plain tables. No Django here."""
