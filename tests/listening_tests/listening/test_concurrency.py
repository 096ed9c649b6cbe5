"""Real threads, each with its own connection, on whichever database the tests use."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client

from tests.factories import make_study
from tests.listeners import Visitor

pytestmark = pytest.mark.django_db(transaction=True)
SHORT = {"kinds": [("naturalness", {"practice": 0})], "systems": 4, "sentences": 4, "spare": 0}


def at_once(count, action):
    barrier = threading.Barrier(count)

    def run(number):
        try:
            connection.ensure_connection()
            barrier.wait()
            return action(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def consent(link, number, **fields):
    # Separate addresses, or the rate limit's own lock would line the arrivals up.
    return Client().post(link, {"consent": "yes", **fields}, REMOTE_ADDR=f"192.0.2.{number}")


def test_simultaneous_arrivals_fill_the_groups_evenly_and_stop_at_the_quota():
    study = make_study(**SHORT, options={"quota": 16})
    responses = at_once(24, lambda number: consent(f"/listen/{study.slug}/", number))
    assert Counter(response.status_code for response in responses) == {302: 16, 200: 8}
    assert Counter(each.groups[0] for each in study.listeners.all()) == {1: 4, 2: 4, 3: 4, 4: 4}


@pytest.mark.parametrize("recruiting", ["open", "panel", "invitation"])
def test_one_person_arriving_many_times_at_once_gets_one_run(recruiting):
    study = make_study(**SHORT, options={"recruiting": recruiting})
    queries = {"panel": "?id=p1", "invitation": f"?invite={study.invitations.create().token}"}
    link = f"/listen/{study.slug}/{queries.get(recruiting, '')}"
    assert len(set(at_once(8, lambda number: consent(link, number, ticket="page").url))) == 1
    assert study.listeners.count() == 1


def test_rival_answers_to_one_trial_store_exactly_one():
    study = make_study(**SHORT)
    visitor = Visitor(study).join()
    for step in range(4):
        visitor.wait(seconds=30)
        message = visitor.message()

        def send(number, message=message):
            body = {**message, "value": 1 + number % 5}
            while True:  # As a browser does, when told that it is too early.
                response = Client().post(f"{visitor.url}answer/", body, "application/json")
                if response.status_code != 425:
                    return response.json()

        assert at_once(8, send) == [{"step": step + 1}] * 8
    assert list(study.answers.order_by("step").values_list("step", flat=True)) == [0, 1, 2, 3]


def test_simultaneous_finishers_lose_nothing_and_close_the_study():
    study = make_study(**SHORT, options={"quota": 12})
    visitors = [Visitor(study).join() for _ in range(12)]
    at_once(12, lambda number: visitors[number].finish())
    study.refresh_from_db()
    assert study.status == "closed"
    assert set(Counter(study.answers.values_list("sentence", "system")).values()) == {3}


def test_withdrawing_while_an_answer_is_on_its_way_leaves_nothing():
    study = make_study(**SHORT)
    for _ in range(6):
        visitor = Visitor(study).join()
        visitor.wait(seconds=30)
        requests = [("answer/", visitor.message()), ("withdraw/", {})]

        def send(number, url=visitor.url, requests=requests):
            Client().post(url + requests[number][0], requests[number][1], "application/json")

        at_once(2, send)
    assert not study.answers.exists()
