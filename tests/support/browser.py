"""Real Chromium."""

import pytest

from tests import needs

PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--mute-audio",
]
TIMEOUT_MS = 60_000


@pytest.fixture(scope="session")
def browser():
    chromium = needs.program("chromium", "chromium-browser", "google-chrome")
    api = needs.module("playwright.sync_api")
    api.expect.set_options(timeout=TIMEOUT_MS)
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def new_page(browser):
    """Opens a page in a fresh profile: `new_page(**PHONE)`, `new_page(color_scheme="dark")`.

    An uncaught exception or a breach of the Content-Security-Policy fails the test.
    """
    contexts, faults = [], []

    def note_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_page(**options):
        context = browser.new_context(**options)
        context.set_default_timeout(TIMEOUT_MS)
        context.on("weberror", lambda fault: faults.append(str(fault.error)))
        context.on("console", note_console)
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def sign_in():
    """`sign_in(page, live_server.url, user)`, for a server that shares the test's database."""
    from django.conf import settings
    from django.test import Client

    def sign_in(page, url, user):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        page.context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": url}])

    return sign_in


def assert_accessible(page):
    """axe-core finds no serious fault, and the page does not scroll sideways."""
    report = needs.module("axe_playwright_python.sync_playwright").Axe().run(page)
    faults = [
        f"{violation['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for violation in report.response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert not faults, f"{page.url}\n" + "\n".join(faults)
    overflow = page.evaluate(
        "document.documentElement.scrollWidth - document.documentElement.clientWidth"
    )
    assert overflow <= 0, f"{page.url} is {overflow} px too wide"
