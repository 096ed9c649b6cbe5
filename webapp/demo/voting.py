"""Blind comparisons. A ballot is a signed note, so nothing is stored until someone votes."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.db.models import Count
from django.utils.crypto import salted_hmac

from listening_tests.models.demo import DemoVote
from synthesis.errors import InputError
from webapp.demo.orders import Order

SALT = "demo ballot"
BALLOT_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Outcome:
    """The systems in the order heard, and all visitors' votes among exactly these systems."""

    systems: list[str]
    votes: list[int]
    no_preference: int
    choice: int | None


def open_ballot(orders: Sequence[Order]) -> tuple[str, list[Order]]:
    """A ballot, and the orders in a sequence that only the server can work out from it."""
    by_system = {order.system: order for order in orders}
    if len(by_system) < max(2, len(orders)):
        raise InputError("A blind test needs two or more systems, all different.")
    number, voice = secrets.token_hex(16), max(order.voice for order in orders)
    ballot = signing.dumps([number, voice, sorted(by_system)], salt=SALT)
    return ballot, [by_system[system] for system in _shuffled(number, list(by_system))]


def cast(ballot: Any, choice: Any) -> Outcome:
    """`choice` is a place in the order heard, or None. A ballot's first vote is the one kept."""
    token = ballot if isinstance(ballot, str) and ballot.isascii() else ""
    try:
        number, voice, systems = signing.loads(token, salt=SALT, max_age=BALLOT_SECONDS)
    except signing.BadSignature as error:
        raise InputError("This blind test has expired. Start another.") from error
    heard = _shuffled(number, systems)
    if choice is not None and (type(choice) is not int or not 0 <= choice < len(heard)):
        raise InputError("Choose one of the clips, or none.")
    contest = {"voice": voice, "systems": " ".join(systems)}
    winner = "" if choice is None else heard[choice]
    vote, _ = DemoVote.objects.get_or_create(ballot=number, defaults=contest | {"winner": winner})
    rows = DemoVote.objects.filter(**contest).values_list("winner").annotate(Count("pk"))
    tally = Counter(dict(rows))
    kept = heard.index(vote.winner) if vote.winner else None
    return Outcome(heard, [tally[system] for system in heard], tally[""], kept)


def _shuffled(number: str, systems: list[str]) -> list[str]:
    return sorted(systems, key=lambda system: salted_hmac(SALT, f"{number} {system}").digest())
