"""What both learners see in an observation: basic, derived and goal facts, over renamed objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from relagent.agents.beliefs import asked_predicates, goal_facts, open_rules
from relagent.learners.imitation.observations import Observation
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Fact, Types
from relagent.logic.program import Program
from relagent.logic.relations import Database
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.task import objects_of


class Deriver:
    """Adds derived and goal facts to observations. Goals on the same predicates share compiled rules."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._programs: dict[tuple[str, ...], Program] = {}

    def facts(self, episode: Sequence[Observation]) -> dict[Fact, int]:
        """All that holds in some observations of one problem. Bit i of a mask stands for `episode[i]`."""
        domain, problem = self._domain, episode[0].problem
        goals = list(goal_facts(problem.goal))
        database = Database.of_states(objects_of(domain, problem), [each.facts for each in episode], goals)
        asked = tuple(sorted(asked_predicates(problem.goal)))
        if asked not in self._programs:
            self._programs[asked] = Program((*domain.rules, *open_rules(domain, asked)), Compiler(database))
        model = Model(self._programs[asked], database)
        predicates = (*database.relations, *model.program.rules_of)
        return {(name, *row): mask for name in predicates for row, mask in model.facts(name).items()}


class SharedNames:
    """A problem's objects named by type and rank, so that all problems share the rows of one database."""

    def __init__(self, domain: Domain, problem: Problem) -> None:
        self._names = {name: name for name in domain.constants}
        types: dict[str, Types] = {}
        ranks: Counter[Types] = Counter()
        for name, own in problem.objects.items():
            if name not in domain.constants:
                ranks[own] += 1
                self._names[name] = f"{' '.join(own)} {ranks[own]}"
                types[self._names[name]] = own
        self.types: Mapping[str, Types] = types  # by new name, without the constants

    def fact(self, fact: Fact) -> Fact:
        return (fact[0], *map(self._names.__getitem__, fact[1:]))

    def step(self, step: Step) -> Step:
        return Step(step.action, tuple(map(self._names.__getitem__, step.args)))
