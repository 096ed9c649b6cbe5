"""API tokens: `Authorization: Bearer SECRET`."""

import functools
import hashlib
import secrets
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone

from listening_tests.models.access import Token

PREFIX = "vxj_"
USE_RECORDED_EVERY = timedelta(minutes=5)


def create_token(user: User, name: str) -> str:
    """Returns the secret, which cannot be recovered later."""
    secret = PREFIX + secrets.token_urlsafe(32)
    Token.objects.create(user=user, name=name, digest=_digest(secret), hint=secret[:8])
    return secret


def token_user(request: HttpRequest) -> User | None:
    """The researcher whose valid token the request carries."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() not in ("bearer", "token"):
        return None
    tokens = Token.objects.filter(digest=_digest(secret.strip()), user__is_active=True)
    token = tokens.select_related("user").first()
    if token is None:
        return None
    now = timezone.now()
    if token.used_at is None or now - token.used_at > USE_RECORDED_EVERY:
        Token.objects.filter(pk=token.pk).update(used_at=now)
    return token.user


def token_or_login_required(
    view: Callable[..., HttpResponseBase],
) -> Callable[..., HttpResponseBase]:
    """Like `login_required`, but a token will do. For views that change nothing."""

    @functools.wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if user := token_user(request):
            request.user = user
        elif not request.user.is_authenticated:
            if "Authorization" not in request.headers:
                return redirect_to_login(request.get_full_path())
            return JsonResponse(
                {"error": "This token is not valid. It may have been revoked."},
                status=401,
                headers={"WWW-Authenticate": "Bearer"},
            )
        return view(request, *args, **kwargs)

    return guarded


def _digest(secret: str) -> str:
    # The secret has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
