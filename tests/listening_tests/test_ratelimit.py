from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.utils import timezone

from listening_tests import ratelimit
from listening_tests.models.access import RateCounter
from listening_tests.ratelimit import CLASSROOM, Limit, client_address

LIMIT = Limit("test", count=2, seconds=60)


@pytest.fixture
def visit(rf, db):
    def spend(browser=None, address="192.0.2.1"):
        request = rf.get("/", REMOTE_ADDR=address)
        request.user = AnonymousUser()
        if browser is not None:
            request.COOKIES["csrftoken"] = str(browser)
        return LIMIT.spend_for(request)

    return spend


def test_limit_refuses_just_past_its_count_and_then_resets(db):
    assert [LIMIT.spend("a"), LIMIT.spend("a"), LIMIT.spend("b", cost=2)] == [0, 0, 0]
    assert 0 < LIMIT.spend("a") <= 60
    RateCounter.objects.update(resets_at=timezone.now())
    assert LIMIT.spend("a") == 0
    ratelimit.forget_expired()
    assert RateCounter.objects.count() == 1


def test_refusal_costs_nothing_and_use_does_not_put_off_the_reset(db):
    assert LIMIT.spend("a", cost=3) == 60
    assert LIMIT.spend("a") == 0
    resets_at = RateCounter.objects.get().resets_at
    assert LIMIT.spend("a", cost=2) > 0
    assert LIMIT.spend("a") == 0
    assert RateCounter.objects.values_list("used", "resets_at").get() == (2, resets_at)
    RateCounter.objects.update(resets_at=timezone.now())
    assert [bool(LIMIT.spend("a")) for _ in range(3)] == [False, False, True]


def test_one_greedy_student_does_not_lock_out_the_classroom(visit):
    assert sum(not visit("greedy") for _ in range(100)) == 2
    assert not any(visit(student) for student in range(CLASSROOM - 1) for _ in range(2))
    assert visit("one more made-up cookie")
    assert not visit("elsewhere", address="192.0.2.2")


def test_client_without_cookies_has_one_allowance_and_its_address_is_not_stored(visit):
    assert [bool(visit()) for _ in range(3)] == [False, False, True]
    assert "192.0.2.1" not in str(list(RateCounter.objects.values()))


@pytest.mark.parametrize(
    ("proxies", "peer", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "198.51.100.7", "192.0.2.1"),
        (1, "127.0.0.1", "203.0.113.9, 198.51.100.7", "198.51.100.7"),
        (2, "127.0.0.1", "203.0.113.9, 198.51.100.7, 192.0.2.5", "198.51.100.7"),
        (1, "127.0.0.1", "", "127.0.0.1"),
        (0, "2001:db8:1:2:3:4:5:6", "", "2001:db8:1:2::/64"),
        (0, "::ffff:192.0.2.1", "", "192.0.2.1"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, peer, forwarded, expected):
    settings.PROXY_COUNT = proxies
    request = rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)
    assert client_address(request) == expected


def test_simultaneous_requests_cannot_overspend(transactional_db):
    def spend(_):
        try:
            return Limit("race", count=5, seconds=60).spend("client")
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(spend, range(18))).count(0) == 5
