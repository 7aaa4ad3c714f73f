"""A learner's agent file, and beside it the state from which learning goes on as if it had not stopped.

The state is JSON. It is complete in itself, and names by digest the agents that it belongs to.
"""

from __future__ import annotations

import json
import zlib
from base64 import b64decode, b64encode
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from relagent.agents.agent_file import open_agent_file
from relagent.errors import InputError, Location, Notice
from relagent.files import Source, check_writable, read_source, text_digest, write_atomically
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.formats.tree_file import KIND, read_tree_agent, write_tree_agent
from relagent.learners.rrl.language import LOOKAHEADS
from relagent.learners.rrl.learner import Learner, Progress
from relagent.learners.rrl.settings import ALGORITHMS, RrlSettings
from relagent.learners.rrl.tg import Sums
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain

FORMAT = 1
_LARGEST = 1e100  # of any number, so that sums of squares stay finite

_Record = TypeVar("_Record", RrlSettings, Progress)


def state_path(agent: str | Path) -> Path:
    return Path(f"{agent}.state")


def save_learner(path: str | Path, learner: Learner, agent: TreeAgent) -> None:
    """Write an agent to `path` and the learner's state beside it, for `SavedLearner`.

    The state goes first and owns the old agent too, so a kill between the two files loses nothing.
    """
    check_writable(path)
    text = write_tree_agent(agent)
    agent = replace(agent, declarations=learner.language.declarations)  # which the growing trees rest on
    owned = [text_digest(text)]
    if Path(path).is_file():
        owned.append(text_digest(Path(path).read_text("utf-8", "replace")))
    state = {
        "format": FORMAT,
        "agents": owned,
        "settings": asdict(learner.settings),
        "progress": asdict(learner.progress),
        "tests": _tests_digest(learner),
        "trees": {name: _tree_record(agent, tree) for name, tree in learner.trees.items()},
        "growers": {
            name: _tree_record(agent, grower.tree)
            | {"sums": [_packed(grower.sums.get(leaf)) for leaf in grower.tree.leaves()]}
            for name, grower in learner.growers.items()
        },
    }
    write_atomically(state_path(path), json.dumps(state) + "\n")
    write_atomically(path, text)


class SavedLearner:
    """An agent of the kind `tree`, with its state if that is there and fits. `notices` say why not."""

    def __init__(self, path: str | Path, domain: Domain) -> None:
        source = read_source(path)
        self.agent = _tree_agent(source, domain)
        self.settings: RrlSettings | None = None
        self.notices: list[Notice] = []
        self._place = Location(str(state_path(path)))
        self._state: dict[str, Any] | None = None
        if not state_path(path).exists():
            self._note(f"there is no {state_path(path)}", source)
            return
        try:
            state = json.loads(read_source(state_path(path)).text)
            if state["format"] != FORMAT:
                raise InputError(f"expected format {FORMAT}, found {state['format']!r}", self._place)
            self.settings = _record(RrlSettings, state["settings"])
            if not _are_usable(self.settings):
                raise ValueError("unusable settings")
            if text_digest(source.text) in state["agents"]:
                self._state = state
            else:
                self._note("the agent was edited", source)
        except (ValueError, LookupError, TypeError, RecursionError):
            raise self._damaged() from None

    def restore(self, learner: Learner) -> None:
        learner.keep(self.agent)
        if self._state and self.settings and self.settings.algorithm == learner.settings.algorithm:
            try:
                self._restore(learner, self._state)
            except (InputError, ValueError, LookupError, TypeError, AttributeError, zlib.error):
                raise self._damaged() from None
        else:
            learner.adopt(self.agent)
        learner.renew_perception()

    def _restore(self, learner: Learner, state: dict[str, Any]) -> None:
        learner.progress = _record(Progress, state["progress"])
        learner.trees = {name: self._tree(record) for name, record in state["trees"].items()}
        # Other goals or declarations give other tests, of which the sums say nothing.
        same_tests = state["tests"] == _tests_digest(learner)
        for name, record in state["growers"].items():
            grower = learner.grower(name, self._tree(record))
            for leaf, sums in zip(grower.tree.leaves(), record["sums"], strict=True):
                if sums and same_tests:
                    grower.restore(leaf, _unpacked(sums, grower.width(leaf)))

    def _tree(self, record: dict[str, Any]) -> Tree:
        tree = _tree_agent(Source(self._place.path, record["agent"]), self.agent.domain).q_tree
        for leaf, (value, weight) in zip(tree.leaves(), record["leaves"], strict=True):
            leaf.value, leaf.weight = float(_bounded(value)), int(_bounded(weight, 0))
        return tree

    def _note(self, reason: str, source: Source) -> None:
        self.notices.append(
            Notice(f"{reason}, so learning goes on from its trees alone", Location(source.path))
        )

    def _damaged(self) -> InputError:
        message = (
            "expected the state that rrl saved, found a damaged one; delete it to go on from the agent alone"
        )
        return InputError(message, self._place)


def _tree_agent(source: Source, domain: Domain) -> TreeAgent:
    file = open_agent_file(source, domain)
    if file.kind != KIND:
        message = f"expected an agent of kind '{KIND}', found one of kind '{file.kind}'"
        raise file.syntax.error(file.definition, message)
    return read_tree_agent(file)


def _tree_record(agent: TreeAgent, tree: Tree) -> dict[str, Any]:
    """An agent's text rounds the values, so they are given again."""
    text = write_tree_agent(replace(agent, q_tree=tree, p_tree=None))
    return {"agent": text, "leaves": [(leaf.value, leaf.weight) for leaf in tree.leaves()]}


def _record(kind: type[_Record], values: dict[str, Any]) -> _Record:
    record = kind(**values)
    for field in fields(record):
        value, wanted = getattr(record, field.name), type(field.default)
        if type(value) not in ((int, float) if wanted is float else (wanted,)):
            raise ValueError(field.name)
        if wanted in (int, float):
            _bounded(value, 0 if wanted is int else -_LARGEST)
    return record


def _bounded(number: float, least: float = -_LARGEST) -> float:
    if not least <= number <= _LARGEST:
        raise ValueError("a number out of range")
    return number


def _are_usable(settings: RrlSettings) -> bool:
    return (
        settings.algorithm in ALGORITHMS
        and settings.lookahead in LOOKAHEADS
        and 0 < settings.discount <= 1
        and 0 < settings.significance < 1
        and settings.temperature >= 0
        and settings.max_steps > 0
    )


def _packed(sums: Sums | None) -> str | None:
    return None if sums is None else b64encode(zlib.compress(sums.astype("<f8").tobytes())).decode()


def _unpacked(text: str, width: int) -> Sums:
    """No more is inflated than the sums take, whatever the file holds."""
    data = zlib.decompressobj().decompress(b64decode(text), 8 * 3 * width)
    return np.frombuffer(data, "<f8").reshape(3, width).copy()


def _tests_digest(learner: Learner) -> str:
    """Saved states hold it, so the patterns must go on being spelt as they are here."""
    language = learner.language
    patterns = ", ".join(f"Query(variables={p.variables}, parts={p.literals})" for p in language.patterns)
    return text_digest(f"[{patterns}] {language.domain.constants} {learner.settings.lookahead}")
