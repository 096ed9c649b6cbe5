"""The standard HMM synthesis framework: Shannon (2014), section 3.2."""

from synthesis.models.base import Arrays
from synthesis.models.tied import TiedHsmm
from synthesis.training.embedded import standard_estimators
from synthesis.training.job import Job, Trained
from synthesis.training.regime import Regime, TiedSettings

Settings = TiedSettings


def train(job: Job, settings: Settings) -> Trained:
    return Regime(job, settings, standard_estimators(job.data, settings.variance_floor)).train()


def load(arrays: Arrays) -> TiedHsmm:
    return TiedHsmm.from_arrays(arrays)
