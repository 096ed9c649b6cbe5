"""Researchers, and jobs that run in the test's own process."""

import pytest

PASSWORD = "a long test password"


@pytest.fixture(autouse=True)
def _inline_jobs(monkeypatch):
    """A job runs the moment it is queued. An unexpected error in it fails the test."""
    from listening_tests.jobs import queueing, running

    def fail(job, error):
        raise error

    monkeypatch.setattr(queueing, "wake_on_commit", lambda queue, _: running.run_waiting([queue]))
    monkeypatch.setattr(running, "_retry_or_fail", fail)


@pytest.fixture
def run_jobs(monkeypatch, _inline_jobs):
    """Jobs wait in the queue until the test calls this."""
    from listening_tests.jobs import queueing, running

    monkeypatch.setattr(queueing, "wake_on_commit", lambda queue, count: None)
    return running.run_waiting


@pytest.fixture
def make_user(db, django_user_model):
    def make(name, **fields):
        email = f"{name}@example.org"
        return django_user_model.objects.create_user(name, email, PASSWORD, **fields)

    return make


@pytest.fixture
def owner(make_user):
    return make_user("owner")


@pytest.fixture
def other_researcher(make_user):
    return make_user("other")


@pytest.fixture
def owner_client(owner):
    from django.test import Client

    client = Client()
    client.force_login(owner)
    return client
