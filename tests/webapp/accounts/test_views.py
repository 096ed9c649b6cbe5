import pytest
from django.contrib.auth.models import User
from django.test import Client

from listening_tests.models.access import Token
from listening_tests.tokens import token_user
from synthesis.errors import InputError
from tests.support.site import PASSWORD
from tests.webapp.accounts.test_signing_in import NEW, attempt, choose_password, signed_in
from webapp.accounts.people import set_active, site_owner

NEW_TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture
def administrator(client, make_user):
    client.force_login(make_user("admin", is_superuser=True))
    return client


def test_changing_a_password_needs_the_old_one_and_signs_other_browsers_out(
    client, owner, owner_client
):
    client.force_login(owner)
    assert client.post("/accounts/password/", NEW_TWICE).status_code == 200
    client.post("/accounts/password/", NEW_TWICE | {"old_password": PASSWORD})
    assert attempt("owner", NEW) == 302
    assert signed_in(client)
    assert not signed_in(owner_client)


def test_owner_chooses_a_first_password_but_not_a_weak_one(client, db):
    client.force_login(site_owner())
    client.post("/accounts/password/", dict.fromkeys(NEW_TWICE, "password123"))
    assert not site_owner().has_usable_password()
    client.post("/accounts/password/", NEW_TWICE)
    assert attempt("owner", NEW) == 302


def test_email_address_cannot_be_a_colleagues(owner_client, other_researcher):
    assert "Another account" in owner_client.post("/accounts/", {"email": "Other@example.org"}).text
    owner_client.post("/accounts/", {"email": "new@example.org"})
    assert User.objects.get(username="owner").email == "new@example.org"


def test_token_is_shown_once_and_can_be_revoked(owner_client, owner, rf):
    secret = owner_client.post("/accounts/tokens/", {"name": "<b>script"}).context["secret"]
    request = rf.get("/", headers={"Authorization": f"Bearer {secret}"})
    assert token_user(request) == owner
    page = owner_client.get("/accounts/tokens/").text
    assert secret not in page
    assert "&lt;b&gt;script" in page
    owner_client.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/")
    assert token_user(request) is None


def test_invited_researcher_chooses_a_password(administrator, settings, mailoutbox):
    settings.SENDS_EMAIL = True
    link = administrator.post("/accounts/people/", {"name": "new@example.org"}).context["link"]
    assert mailoutbox[0].to == ["new@example.org"]
    newcomer = Client()
    choose_password(link, newcomer)
    assert signed_in(newcomer)
    assert newcomer.get("/accounts/people/").status_code == 403


@pytest.mark.parametrize(
    ("name", "reason"), [("ADMIN@example.org", "already has"), ("two words", "valid username")]
)
def test_unusable_invitation_is_explained(administrator, name, reason):
    assert reason in administrator.post("/accounts/people/", {"name": name}).text
    assert User.objects.count() == 1


def test_disabled_account_is_signed_out_until_enabled(administrator, owner, owner_client):
    url = f"/accounts/people/{owner.pk}/"
    link = administrator.post(url, {"action": "link"}).context["link"]
    administrator.post(url, {"action": "disable"})
    assert not signed_in(owner_client)
    assert attempt("owner", PASSWORD) == 200
    assert choose_password(link, Client()).status_code == 410
    administrator.post(url, {"action": "enable"})
    assert attempt("owner", PASSWORD) == 302


def test_only_administrator_cannot_be_disabled(db):
    with pytest.raises(InputError, match="only administrator"):
        set_active(site_owner(), False)
