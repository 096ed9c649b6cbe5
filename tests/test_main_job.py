"""The main job, on a real server, broker and worker: study file, Chromium, download."""

import csv
import io
import re
from pathlib import Path

from synthesis.audio.files import write_wav
from tests import browser_listeners as listener
from tests.factories import tone

STUDY = """
title: From file to download
slug: main
systems:
  low: {audio: low/}
  high: {audio: high/}
parts:
  - {kind: naturalness, sentences: [a, b, c, d], practice: 1}
  - {kind: artifact, sentences: [a, b], practice: 0}
"""
RATINGS, ARTIFACTS = [5, 1, 4, 2], [1, 0]


def test_a_listener_who_reloads_half_way_leaves_exactly_their_answers(site, new_page, tmp_path):
    for system, rate, seconds in (("low", 16_000, 0.45), ("high", 22_050, 0.5)):
        (tmp_path / system).mkdir()
        for sentence in "abcde":
            write_wav(tmp_path / system / f"{sentence}.wav", tone(system + sentence, seconds, rate))
    (tmp_path / "study.yaml").write_text(STUDY)
    printed = site.run("create", tmp_path / "study.yaml", "--publish").stdout
    link = re.search(r"http\S+/listen/main/", printed)[0]

    page = new_page()
    listener.begin(page, link)
    for step, value in enumerate([3, *RATINGS, *ARTIFACTS]):
        if step == 3:
            listener.hear_all(listener.reach(page, step))
            page.reload()
        listener.answer(page, step, value)
    listener.expect_thanks(page)

    researcher = new_page()
    site.sign_in(researcher)
    researcher.goto(f"{site.url}/studies/main/results/")
    with researcher.expect_download() as download:
        researcher.get_by_role("link", name="Download CSV").click()
    answers = read_csv(Path(download.value.path()).read_text(encoding="utf-8-sig"))

    planned = [row for row in read_csv(site.run("plan", "main").stdout) if row["group"] == "1"]
    columns = ("part", "group", "position", "sentence", "system")
    assert [{name: row[name] for name in columns} for row in answers] == planned
    assert [float(row["score"]) for row in answers] == RATINGS + ARTIFACTS
    assert len({row["listener"] for row in answers}) == 1
    assert answers[0]["listener"]


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))
