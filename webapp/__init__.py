"""The site: settings, accounts, the public demo, the API and the commands."""
