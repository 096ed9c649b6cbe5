import os
import re
import subprocess
import sys

import pytest

from listening_tests.tokens import create_token
from tests import needs
from tests.answers import add_listeners
from tests.factories import make_study


@pytest.mark.parametrize("language", ["python", "r"])
def test_the_documented_script_fetches_the_answers(live_server, owner, tmp_path, language):
    program = (
        needs.program("Rscript") if language == "r" else needs.module("pandas") and sys.executable
    )
    study = make_study(owner, slug="gv", kinds=["naturalness", "transcription"], systems=["a", "b"])
    for score, excluded in [(4, False), (5, False), (1, True)]:
        sent = {"naturalness": {"value": score}, "transcription": {"value": 'it\'s "café", #1'}}
        add_listeners(study, 1, lambda kind, *_, sent=sent: sent[kind], excluded=excluded)
    page = (needs.CHECKOUT / "docs" / "downloads.md").read_text(encoding="utf-8")
    code = re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]
    script = tmp_path / "script"
    script.write_text(code.replace("http://localhost:8000", live_server.url))
    environment = {**os.environ, "VOXJURY_TOKEN": create_token(owner, "docs"), "no_proxy": "*"}
    printed = subprocess.check_output([program, script], env=environment, text=True)
    assert re.findall(r"\b([ab]) +([\d.]+)", printed) == [("a", "4.5"), ("b", "4.5")]
