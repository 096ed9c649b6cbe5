"""Every route of the site."""

from pathlib import Path

from django.urls import include, path

from webapp.health import health

AREAS = [
    ("accounts/", "webapp.accounts.urls"),
    ("studies/<slug:slug>/results/", "listening_tests.results.urls"),
    ("studies/<slug:slug>/listeners/", "listening_tests.listening.researcher_urls"),
    ("studies/", "listening_tests.builder.urls"),
    ("voices/", "webapp.voices.urls"),
    ("listen/", "listening_tests.listening.urls"),
    ("api/v1/", "webapp.api.urls"),
    ("", "listening_tests.samples.urls"),
    ("", "webapp.demo.urls"),
]
ROOT = Path(__file__).resolve().parent.parent

handler400 = "webapp.errors.bad_request"
urlpatterns = [path("health", health, name="health")] + [
    path(prefix, include(module))
    for prefix, module in AREAS
    if (ROOT / f"{module.replace('.', '/')}.py").exists()
]
