"""Forms of the account pages."""

import logging
import math
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.models import User
from django.http import HttpRequest

from listening_tests.ratelimit import CLASSROOM, Limit, client_address
from webapp.accounts.people import find_user

logger = logging.getLogger(__name__)

# The tightest is per account and address, so that a stranger elsewhere cannot easily lock a
# researcher out, nor one student the whole class.
GUESSES = Limit("sign-in", count=10, seconds=900)
GUESSES_FROM_ADDRESS = Limit("sign-in by address", count=5 * CLASSROOM, seconds=900)
GUESSES_AT_ACCOUNT = Limit("sign-in by account", count=100, seconds=900)


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That name and password do not match an account."
    }
    wait = 0  # seconds, when there have been too many attempts

    def __init__(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().__init__(request, *args, **kwargs)
        self.address = client_address(request)
        self.fields["username"].label = "User name or email"

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        user = find_user(name)
        return user.username if user else name

    def clean(self) -> dict[str, Any]:
        account = self.cleaned_data.get("username", "").casefold()
        self.wait = (
            GUESSES.spend(f"{self.address} {account}")
            or GUESSES_FROM_ADDRESS.spend(self.address)
            or GUESSES_AT_ACCOUNT.spend(account)
        )
        if self.wait:
            logger.warning("Too many sign-in attempts from %s", self.address)
            minutes = math.ceil(self.wait / 60)
            raise forms.ValidationError(f"Too many attempts. Try again in {minutes} min.")
        cleaned = super().clean()
        if self.user_cache is not None:
            GUESSES.forget(f"{self.address} {account}")
        return cleaned


class ResetForm(forms.Form):
    name = forms.CharField(label="User name or email", max_length=254)


class EmailForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["email"]
        help_texts = {"email": "Colleagues can share studies with you by this address."}

    def clean_email(self) -> str:
        email = self.cleaned_data["email"]
        if find_user(email) not in (None, self.instance):
            raise forms.ValidationError("Another account has this address.")
        return email


class TokenForm(forms.Form):
    name = forms.CharField(label="What will use the token?", max_length=100)


class InvitationForm(forms.Form):
    name = forms.CharField(label="Email address or user name", max_length=150)
    administrator = forms.BooleanField(
        required=False, label="Administrator: can also invite people and manage voices"
    )
