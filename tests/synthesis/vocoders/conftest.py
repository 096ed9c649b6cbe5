import subprocess

import numpy as np
import pytest

from synthesis.audio.files import read_audio
from synthesis.vocoders.features import FeatureSpec
from synthesis.vocoders.world import analyse
from tests import needs


@pytest.fixture(scope="session")
def recording():
    return read_audio(needs.shared("corpora/slt/wav/arctic_a0005.flac"))


@pytest.fixture(scope="session")
def natural(recording):
    return analyse(recording, FeatureSpec(16_000), (100, 340))


@pytest.fixture
def sptk():
    """Run one of SPTK's commands on an array."""
    program = needs.program("sptk")

    def run(arguments, values):
        data = np.asarray(values, "f4").tobytes()
        done = subprocess.run([program, *arguments], input=data, capture_output=True, check=True)
        return np.frombuffer(done.stdout, "f4")

    return run
