"""Links that are printed or sent, and so need the site's address."""

from pathlib import Path

from django.conf import settings

DEFAULT_URL = "http://127.0.0.1:8000"


def address_file() -> Path:
    """Where `serve` notes the address that it listens on."""
    return settings.HOME / "address"


def absolute_url(path: str) -> str:
    if settings.SITE_URL:
        return settings.SITE_URL + path
    noted = address_file()
    return (noted.read_text().strip() if noted.exists() else DEFAULT_URL) + path
