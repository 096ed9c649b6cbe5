"""Who has an account."""

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q

from synthesis.errors import InputError


def site_owner() -> User:
    """The first administrator. A new site gets one, who has no password."""
    found = User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first()
    if found is not None:
        return found
    owner = User.objects.filter(username="owner").first() or User.objects.create_user("owner")
    owner.is_superuser = owner.is_active = True
    owner.save()
    return owner


def find_user(name: str) -> User | None:
    """By user name or email address, in any letter case."""
    if not (name := name.strip()) or "\0" in name:
        return None
    return (
        User.objects.filter(username=name).first()
        or User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).first()
    )


def add_researcher(name: str, email: str = "", administrator: bool = False) -> User:
    """An account that nobody can use until they follow its `password_link`."""
    name = User.normalize_username(name.strip())
    email = email.strip() or (name if "@" in name else "")
    for taken in filter(find_user, (name, email)):
        raise InputError(f"{taken} already has an account")
    user = User(username=name, email=email, is_superuser=administrator)
    user.set_unusable_password()
    try:
        user.full_clean()
        with transaction.atomic():
            user.save()
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    except IntegrityError as error:
        raise InputError(f"{name} already has an account") from error
    return user


def set_active(user: User, active: bool) -> None:
    """A disabled account keeps its studies. Its sessions, tokens and links stop working."""
    others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=user.pk)
    if not active and user.is_superuser and not others.exists():
        raise InputError(f"{user.username} is the only administrator, so cannot be disabled")
    user.is_active = active
    user.save(update_fields=["is_active"])
