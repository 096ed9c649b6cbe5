from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from listening_tests import storage
from listening_tests.designs.plan import PartPlan
from tests.factories import make_study


def test_a_preview_plays_that_groups_real_plan_and_writes_nothing(owner, owner_client):
    options = {"questions_after": [{"label": "Comments"}], "quota": 1}
    study = make_study(owner, publish=False, options=options)
    planned = PartPlan.from_json(study.parts.get().plan).trials(5)
    sounds = study.sounds()

    with CaptureQueriesContext(connection) as queries:
        url = owner_client.post(f"/listen/{study.slug}/preview/?group=5", {"consent": "yes"}).url
        url = owner_client.post(url, {"stage": "volume"}).url
        trials = owner_client.get(f"{url}trials/").json()["trials"]
        for described, trial in zip(trials, planned, strict=True):
            (clip,) = trial.clips
            served = owner_client.get(described["clips"][0]["url"]).content
            assert served == storage.read(sounds[clip.system, clip.sentence, ""].blob)
            assert clip.system in described["reveal"]
            answer = {"value": 3, "plays": [1], "listening_ms": [200], "answer_ms": 900}
            reply = owner_client.post(
                f"{url}answer/", {"step": described["step"], **answer}, "application/json"
            )
            assert reply.json() == {"step": described["step"] + 1}
        url = owner_client.get(url).context["page_data"]["nextUrl"]
        end = owner_client.post(url, {"stage": "after", "q0": "Fine"}, follow=True)

    assert end.context["ending"] == "finished"
    assert all(query["sql"].startswith("SELECT") for query in queries)


def test_a_preview_is_for_the_studys_researchers_only(owner, owner_client, other_researcher):
    study = make_study(owner)
    outsider = Client()
    outsider.force_login(other_researcher)
    run = f"/listen/run/preview.{study.slug}.1.trials.0/"
    for path in (run, f"{run}trials/", f"{run}clip/0/0/", f"/listen/{study.slug}/preview/"):
        assert owner_client.get(path).status_code == 200
        assert outsider.get(path).status_code == 404
        assert Client().get(path).status_code in (302, 404)


def test_a_mangled_preview_address_is_not_found(owner, owner_client):
    slug = make_study(owner).slug
    for state in ("x.trials.0", "1.nowhere.0", "1.trials.99", "1.trials"):
        assert owner_client.get(f"/listen/run/preview.{slug}.{state}/").status_code == 404
    assert owner_client.get(f"/listen/{slug}/preview/?group=x").status_code == 404
