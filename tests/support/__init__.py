"""Servers, browsers and other apparatus that tests share."""
