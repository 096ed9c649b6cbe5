"""PostgreSQL, Redis and an object store, with workers that share no disk with anything."""

from contextlib import ExitStack

from tests import needs
from tests.stored.make import small_corpus
from tests.support.server import Site, wait_for
from tests.support.services import Redis

STUDY = """
title: Spoken elsewhere
slug: elsewhere
sentences: sentences.txt
systems:
  plain: {synth: hsmm.mean, voice: fresh}
  scaled: {synth: hsmm.scaled, voice: fresh}
parts:
  - kind: naturalness
"""
FOLLOW_TRAINING = """
from listening_tests.jobs.queueing import wait
from listening_tests.models.job import Job

job, stages = Job.objects.get(key="fresh"), set()
while not wait(job, 0.05).finished:
    stages.add(job.stage)
print(job.state, job.error, len(stages - {""}) > 1, *job.result["notes"])
"""
LISTEN = """
from django.conf import settings
from listening_tests.models.study import Study
from tests.listeners import Visitor

settings.ALLOWED_HOSTS = ["testserver"]
print(Visitor(Study.objects.get()).join().url)
"""


def test_voice_trained_on_one_machine_speaks_on_another_for_a_third(
    tmp_path, postgres, object_store
):
    needs.shared("corpora/slt")
    corpus = small_corpus(tmp_path / "corpus", 6)
    (corpus / "broken.wav").write_bytes(b"not audio")
    (corpus / "broken.txt").write_text("Never read.")
    (tmp_path / "sentences.txt").write_text("Hello there.\nGood morning.\n")
    (tmp_path / "study.yaml").write_text(STUDY)
    with ExitStack() as stack:
        broker = stack.enter_context(Redis())
        shared = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": broker.url}
        shared |= object_store.new_bucket()
        web, trainer, speaker = (
            stack.enter_context(Site(tmp_path / name, **shared))
            for name in ("web", "trainer", "speaker")
        )
        speaker.process = speaker.spawn("worker", "--queues", "studies")
        web.run("voice", "train", corpus, "--name", "fresh")
        trainer.process = trainer.spawn("worker", "--queues", "training")
        assert web.python(FOLLOW_TRAINING).startswith("done  True Skipped broken")

        web.run("create", tmp_path / "study.yaml", "--publish")
        status, clip = web.start(workers=0).get(f"{web.python(LISTEN).strip()}clip/0/0/")
        assert (status, clip[:4]) == (200, b"RIFF")
        assert (speaker.home / "cache/voices/fresh/voice.json").exists()
        # Both workers are listening to the broker, and not only polling.
        clients = needs.module("redis").from_url(broker.url).client_list
        wait_for(lambda: [client["cmd"] for client in clients()].count("brpop") == 2)
    assert not list(tmp_path.glob("*/store"))
