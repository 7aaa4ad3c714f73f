"""The key `rrl` of a config."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from relagent.config import Setting
from relagent.learners.rrl.declarations import Declarations, parse_declarations
from relagent.learners.rrl.language import LOOKAHEADS
from relagent.learners.rrl.settings import ALGORITHMS, RrlSettings
from relagent.pddl.model import Domain

_READERS: dict[str, Callable[[Setting], Any]] = {
    "algorithm": lambda setting: setting.choice(ALGORITHMS, "algorithms"),
    "discount": lambda setting: setting.number(0.01, 0.9999),
    "temperature": lambda setting: setting.number(0.001, 1000),
    "min-sample": lambda setting: setting.integer(1),
    "significance": lambda setting: setting.number(1e-100, 0.5),
    "p-learning": lambda setting: setting.integer(0),
    "max-steps": lambda setting: setting.integer(1),
    "lookahead": lambda setting: setting.choice(LOOKAHEADS, "kinds of lookahead"),
    "packs": Setting.flag,
}


def read_rrl_config(
    section: Setting | None, domain: Domain, usual: RrlSettings
) -> tuple[RrlSettings, Declarations]:
    """The settings and declared tests under the key `rrl` of a config. What it leaves out is as `usual`."""
    entries = section.mapping([*_READERS, "declare"]) if section else {}
    declare = entries.pop("declare", None)
    settings = replace(usual, **{key.replace("-", "_"): _READERS[key](entries[key]) for key in entries})
    return settings, parse_declarations(declare.passage(), domain) if declare else Declarations()
