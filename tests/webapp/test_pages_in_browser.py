"""The account, voice and error pages in Chromium: light on a desktop, and dark on a phone."""

import pytest

from listening_tests.jobs import running
from listening_tests.jobs.queueing import enqueue
from listening_tests.tokens import create_token
from tests.support.browser import PHONE, assert_accessible
from tests.support.site import PASSWORD
from webapp.voices import uploads

PAGES = ("accounts/tokens/", "accounts/people/", "voices/train/", "no/such/page/", "voices/")


@pytest.mark.parametrize("device", [{}, PHONE | {"color_scheme": "dark"}], ids=["desktop", "phone"])
def test_administrator_signs_in_and_follows_training(
    live_server, new_page, make_user, run_jobs, device
):
    create_token(make_user("admin", is_superuser=True), "Analysis notebook")
    make_user("a.colleague.with.a.long.name")
    enqueue(uploads.TRAIN, {"models": ["hsmm"]}, key="kathleen", group=uploads.GROUP)
    job = running.claim(["training"])
    page = new_page(**device)
    page.goto(f"{live_server.url}/accounts/")
    assert_accessible(page)
    page.get_by_label("User name or email").fill("admin@example.org")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Sign out").wait_for()
    for path in PAGES:
        page.goto(f"{live_server.url}/{path}")
        assert_accessible(page)
    running.report_progress(job, "aligning", 3, 12)
    page.get_by_text("Aligning: 3 of 12").wait_for()
