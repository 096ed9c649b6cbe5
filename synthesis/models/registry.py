"""The model families. Each is a module, imported only when a model of it is wanted."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from synthesis.errors import InputError

if TYPE_CHECKING:
    from synthesis.models.base import Arrays, Model
    from synthesis.training.job import Job, Trained

FAMILIES = {
    "hsmm": "synthesis.models.hsmm",
    "autoregressive": "synthesis.models.autoregressive",
    "trajectory": "synthesis.models.trajectory",
    "boosted": "synthesis.models.boosted",
    "dnn": "synthesis.models.dnn",
    "lstm": "synthesis.models.lstm",
    "ldm": "synthesis.models.ldm",
    "cat": "synthesis.models.cat",
    "mge": "synthesis.models.mge",
    "bayes": "synthesis.models.bayes",
    "average": "synthesis.models.average",
    "autoregressive-stable": "synthesis.models.autoregressive_stable",
    "autoregressive-mixture": "synthesis.models.autoregressive_mixture",
}


class Family(Protocol):
    """What a family's module defines. `Settings` is a dataclass with a default for every field."""

    Settings: type

    def train(self, job: "Job", settings: Any) -> "Trained": ...

    def load(self, arrays: "Arrays") -> "Model": ...


def family(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(f"there is no model family {name!r}; there are {', '.join(FAMILIES)}")
    return cast(Family, import_module(FAMILIES[name]))
