"""One part of a test, ready to analyse: its scores and what is known about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from listening_tests.analysis.measures import Measure
from listening_tests.analysis.table import Factor, Table


@dataclass(frozen=True)
class Dataset:
    """`everyone` holds the scores of excluded listeners too; `excluded` gives each one's reason.

    `noise` names each row's noise level, if there are several. `reference` is MUSHRA's hidden one.
    `procedure` describes the test in whole sentences, where that is known, and `notes` say what
    had to be left out in reading the answers.
    """

    title: str
    measure: Measure
    everyone: Table
    part: int = 1
    kind: str = ""
    excluded: Mapping[str, str] = field(default_factory=dict)
    simulated: bool = False
    noise: Factor | None = None
    reference: str = ""
    procedure: str = ""
    notes: tuple[str, ...] = ()

    @cached_property
    def table(self) -> Table:
        """The scores that count."""
        return self.everyone.without_listeners(self.excluded) if self.excluded else self.everyone
