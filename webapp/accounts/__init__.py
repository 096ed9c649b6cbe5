"""Researchers' accounts: signing in, passwords, invitations and tokens."""
