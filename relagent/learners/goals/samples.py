"""Moments of many traces as one database, so that one query tests a clause on all examples of a concept."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from relagent.ilp.examples import concatenated, typed_objects
from relagent.learners.goals.episodic import EpisodicDatabase
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Fact, Types
from relagent.logic.program import Program
from relagent.logic.relations import Database, Row
from relagent.pddl.model import Domain


class Moment(NamedTuple):
    trace: int
    time: int


class Part(NamedTuple):
    """The moments of one trace. Bit i of its model is bit `offset + i` of the sample."""

    trace: int
    offset: int
    model: Model
    facts: dict[Fact, int]  # under the sample's names


class TraceSet:
    """All traces, with their objects renamed apart, except among traces with the same static facts."""

    def __init__(self, domain: Domain, episodes: Sequence[EpisodicDatabase]) -> None:
        self.domain, self.episodes = domain, episodes
        worlds: dict[object, int] = {}
        self._names: list[dict[str, str]] = []
        types: dict[str, Types] = {}
        for episode in episodes:
            problem = episode.trace.problem
            static = frozenset(fact for fact in problem.init if fact[0] in episode.static)
            world = worlds.setdefault((static, frozenset(problem.objects.items())), len(worlds))
            names = {name: f"{name} {world}" for name in problem.objects if name not in domain.constants}
            types.update({names[name]: problem.objects[name] for name in names})
            self._names.append(names | {name: name for name in domain.constants})
        self.objects = typed_objects(domain, types)

    def renamed(self, trace: int, row: Iterable[str]) -> Row:
        return tuple(map(self._names[trace].__getitem__, row))


class Sample:
    """Bit i stands for `moments[i]`, which are in order. Derived facts are worked out trace by trace."""

    def __init__(
        self, trace_set: TraceSet, moments: Sequence[Moment], is_visible: Callable[[str], bool]
    ) -> None:
        self.parts: list[Part] = []
        offset = 0
        for trace, own in groupby(moments, lambda moment: moment.trace):
            episode = trace_set.episodes[trace]
            model = episode.model([moment.time for moment in own])
            facts = {
                (name, *trace_set.renamed(trace, row)): mask & model.everywhere
                for name in filter(is_visible, episode.predicates)
                for row, mask in model.facts(name).items()
            }
            self.parts.append(Part(trace, offset, model, facts))
            offset += model.database.state_count
        episodes = ((part.facts, part.model.database.state_count) for part in self.parts)
        self._database = concatenated(trace_set.objects, episodes)
        # Joins are ordered by the sizes in one trace, as no join leads from one trace to another.
        largest = max((part.facts for part in self.parts), key=len, default={})
        self._program = Program((), Compiler(Database(trace_set.objects, largest)))

    def model(self, budget: float = inf) -> Model:
        return Model(self._program, self._database, budget=budget)

    def facts_at(self, bit: int) -> Iterator[Fact]:
        part = next(part for part in reversed(self.parts) if part.offset <= bit)
        return (fact for fact, mask in part.facts.items() if mask >> bit - part.offset & 1)
