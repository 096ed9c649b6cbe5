from django.contrib.auth.models import AnonymousUser
from django.http import HttpResponse

from listening_tests.models.access import Token
from listening_tests.tokens import create_token, token_or_login_required


def fetch(rf, **headers):
    request = rf.get("/", headers=headers)
    request.user = AnonymousUser()
    return token_or_login_required(lambda request: HttpResponse(request.user.username))(request)


def test_token_acts_as_its_researcher_and_is_stored_hashed(rf, owner):
    secret = create_token(owner, "script")
    assert fetch(rf, Authorization=f"Bearer {secret}").content == b"owner"
    stored = Token.objects.values().get()
    assert secret[8:] not in str(stored)
    assert stored["used_at"]
    assert fetch(rf, Authorization=f"Bearer {stored['digest']}").status_code == 401


def test_token_of_a_disabled_account_is_refused(rf, make_user):
    secret = create_token(make_user("gone", is_active=False), "script")
    assert fetch(rf, Authorization=f"Bearer {secret}").status_code == 401


def test_browser_without_a_token_is_sent_to_sign_in(rf):
    assert fetch(rf).url.startswith("/accounts/sign-in/")
