import csv
import io
import json
import os
import time
import zipfile

import pytest
from django.db.migrations.recorder import MigrationRecorder

from listening_tests import storage
from listening_tests.jobs.queueing import enqueue
from listening_tests.models.study import Stimulus
from synthesis.errors import InputError
from tests.factories import make_study
from tests.support.crowd import Crowd, publish_tones
from tests.support.server import Site
from webapp import environment, startup
from webapp.backups import restoring, sweeping, writing

FINISHED_STUDY = """
from tests.answers import EVERY_KIND, add_listeners
from tests.factories import make_study

study = make_study(slug="done", kinds=EVERY_KIND, systems=2, sentences=4)
add_listeners(study, 4, questionnaire={"zeal": "Ünï ☃", "age": "=1+1", "b": ["y", "x"]})
"""
EXPORTS = """
from webapp import cli

for arguments in ["", "--format jsonl --all-trials", "--table listeners --panel-ids"]:
    cli.dispatch(["export", "done", *arguments.split()])
"""
CARRY_ON = """
from django.conf import settings
from listening_tests.models.study import Study
from tests.listeners import Visitor

settings.ALLOWED_HOSTS = ["testserver"]
for listener in Study.objects.get(slug="live").listeners.all():
    assert list(listener.answers.order_by("step").values_list("step", flat=True)) == list(
        range(listener.step)
    )
newcomer = Visitor(Study.objects.get(slug="live")).join()
assert newcomer.client.get(f"{newcomer.url}clip/0/0/").content.startswith(b"RIFF")
assert newcomer.answer().status_code == 200
"""


def test_live_backup_moves_to_postgresql_and_s3_and_back(tmp_path, postgres, object_store):
    first, second = tmp_path / "first.zip", tmp_path / "second.zip"
    with Site(tmp_path / "original") as site:
        publish_tones(site, "live", systems=2, sentences=30)
        exports = site.python(FINISHED_STUDY + EXPORTS)
        (site.home / "voices/mine").mkdir(parents=True)
        (site.home / "voices/mine/voice.json").write_text("{}")
        crowd = Crowd(site.start(workers=0).port, "live", size=20, period=0.3, ramp=3)
        with crowd.listening():
            crowd.wait_for_answers(5)
            before = len(crowd.acknowledged)
            site.run("backup", first)
            assert len(crowd.acknowledged) > before
        assert not crowd.failures[503]
    assert first.stat().st_mode & 0o077 == 0

    servers = {"DATABASE_URL": postgres.new_database(), **object_store.new_bucket()}
    with Site(tmp_path / "moved", **servers) as moved:
        moved.run("restore", first)
        live = moved.run("export", "live", "--all-trials").stdout
        assert len(list(csv.DictReader(io.StringIO(live)))) >= before
        assert moved.python(CARRY_ON + EXPORTS) == exports
        moved.run("backup", second)
    with Site(tmp_path / "back") as back:
        back.run("account", "list")  # started, but never used
        back.run("restore", second)
        assert back.python(CARRY_ON + EXPORTS) == exports
    for name in ("secret_key", "voices/mine/voice.json"):
        assert (back.home / name).read_bytes() == (site.home / name).read_bytes()


def test_upgrade_backs_up_first_and_that_backup_restores(tmp_path):
    with Site(tmp_path / "old") as old, Site(tmp_path / "new") as new:
        old.python(
            "from webapp.accounts.people import add_researcher; add_researcher('kim')\n"
            "from django.core.management import call_command\n"
            "call_command('migrate', 'sessions', 'zero')"
        )
        assert "backed up in" in old.run("account", "list").stderr
        assert (
            "not be overwritten" in old.run("backup", old.home / "db.sqlite3", check=False).stderr
        )
        (backup,) = (old.home / "backups").iterdir()
        manifest = json.loads(zipfile.ZipFile(backup).read("backup.json"))
        assert ["sessions", "0001_initial"] not in manifest["migrations"]
        new.run("restore", backup)
        assert "is not empty" in new.run("restore", backup, check=False).stderr
        assert "kim" in new.run("account", "list").stdout


def test_database_of_a_newer_release_is_refused(db, monkeypatch):
    applied = {("listening_tests", "0099_future"): None}
    monkeypatch.setattr(MigrationRecorder, "applied_migrations", lambda _: applied)
    with pytest.raises(InputError, match=r"newer Voxjury.*0099_future"):
        startup.open_database()


def backup_of(path, manifest=None, **members):
    with zipfile.ZipFile(path, "w") as archive:
        known = {"format": writing.FORMAT, "migrations": [], "rows": {}}
        archive.writestr("backup.json", json.dumps(known | (manifest or {})))
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("manifest", "members", "reason"),
    [
        ({"format": writing.FORMAT + 1}, {}, "newer Voxjury"),
        ({"migrations": [["listening_tests", "0099_future"]]}, {}, "newer Voxjury"),
        ({"migrations": 7}, {}, "damaged"),
        ({}, {f"store/{'0' * 64}": "changed"}, "not what was stored"),
        ({}, {"voices/../engines.toml": ""}, "not a voice's file"),
        ({}, {"voices/../../voice.json": ""}, "not a voice's file"),
        ({}, {"voices/mine/code.py": ""}, "not a voice's file"),
    ],
)
def test_bad_backup_is_refused(db, tmp_path, manifest, members, reason):
    with pytest.raises(InputError, match=reason):
        restoring.restore(backup_of(tmp_path / "bad.zip", manifest, **members))


def test_backup_that_was_cut_short_is_refused(db, tmp_path):
    path = backup_of(tmp_path / "short.zip")
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        restoring.restore(path)


def test_only_old_files_that_nothing_names_are_unused(
    transactional_db, settings, tmp_path, run_jobs
):
    settings.STORAGES = settings.STORAGES | {"default": environment.storage(tmp_path)}
    make_study()
    enqueue("add voice", {"upload": storage.store(b"named only inside a job")})
    old = storage.store(b"old")
    for path in (tmp_path / "store").rglob("*"):
        os.utime(path, (0, time.time() - 2 * sweeping.GRACE.total_seconds()))
    storage.store(b"just stored")
    assert Stimulus.objects.exists()
    assert sweeping.unused_keys() == [old]
