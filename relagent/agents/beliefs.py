"""What an agent believes: its percepts, the task's goal, and all that rules derive from both.

Rules see the goal's literals through predicates with a prefix. No declared name can hold a colon.

    (goal:at ?c ?l)      the goal asks for (at ?c ?l)
    (open:at ?c ?l)      it does, and that is not yet so
    (goal-not:at ?c ?l)  the goal asks for (not (at ?c ?l))
    (open-not:at ?c ?l)  it does, and that is not yet so
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace

from relagent.agents.protocols import Percept
from relagent.agents.tracking import FactTracker
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model, Test
from relagent.logic.formulas import EQUALS, And, Atom, Fact, Formula, Not, Rule, Variable, atom_of, conjuncts
from relagent.logic.program import Program
from relagent.logic.relations import Database
from relagent.pddl.model import Domain, Problem
from relagent.planning.costs import priced_facts
from relagent.planning.task import objects_of, size_class

GOAL, OPEN, GOAL_NOT, OPEN_NOT = "goal:", "open:", "goal-not:", "open-not:"
PREFIXES = (GOAL, OPEN, GOAL_NOT, OPEN_NOT)

_MANY_FACTS = 1023  # the end of a size class. Smaller tasks keep the order of joins that breaks their ties

Programs = dict[Hashable, Program]


def with_goal_predicates(domain: Domain) -> Domain:
    """The vocabulary that an agent's conditions are read against."""
    own = domain.predicates
    plain = [name for name in own if ":" not in name]  # prefixes do not stack
    return replace(domain, predicates={**own, **{p + name: own[name] for p in PREFIXES for name in plain}})


def goal_facts(goal: Formula) -> Iterator[Fact]:
    """The `goal:` and `goal-not:` facts. Parts of a goal that are no literals have none."""
    for part in conjuncts(goal):
        if (atom := atom_of(part)) and atom.predicate != EQUALS:
            yield ((GOAL if atom is part else GOAL_NOT) + atom.predicate, *atom.args)


def open_rules(domain: Domain, predicates: Iterable[str]) -> Iterator[Rule]:
    """The definitions of `open:` and `open-not:` for some of the domain's predicates."""
    for name in predicates:
        variables = tuple(Variable(f"?x{n}", p.types) for n, p in enumerate(domain.predicates[name], 1))
        args = tuple(variable.name for variable in variables)
        holds = Atom(name, args)
        yield Rule(Atom(OPEN + name, args), variables, And((Atom(GOAL + name, args), Not(holds))))
        yield Rule(Atom(OPEN_NOT + name, args), variables, And((Atom(GOAL_NOT + name, args), holds)))


def asked_predicates(goal: Formula) -> list[str]:
    """Those of the goal's literals, in the order of their first use."""
    return list(dict.fromkeys(fact[0].partition(":")[2] for fact in goal_facts(goal)))


def rules_for_goal(domain: Domain, goal: Formula, stored: Container[str] = ()) -> tuple[Rule, ...]:
    """The domain's rules, and those that say what is open of the goal, but for predicates in `stored`."""
    asked = (name for name in asked_predicates(goal) if name not in stored)
    return (*domain.rules, *open_rules(domain, asked))


class Beliefs:
    """One indexed state for one episode. An update costs about as much as the percept changed."""

    def __init__(
        self,
        domain: Domain,
        problem: Problem,
        rules: Iterable[Rule] = (),
        tests: Mapping[str, Test] | None = None,
        programs: Programs | None = None,
    ) -> None:
        """`tests` are computed predicates, which are asked again after every percept.

        Episodes with the same domain and rules may share `programs`, and then compile a query only once.
        """
        self._programs = {} if programs is None else programs
        self._tests = tests or {}
        unseen = dict.fromkeys((*goal_facts(problem.goal), *priced_facts(domain, problem)), 1)
        self._database = Database(objects_of(domain, problem), unseen)
        asked = set(asked_predicates(problem.goal))
        derived = [name for name in domain.derived if name in asked]
        # Open goals on basic facts are stored, not derived, as a goal may have thousands.
        self._watched = asked.difference(derived)
        self._rules = (*rules_for_goal(domain, problem.goal, self._watched), *rules)
        self._kind = (*derived, size_class(problem))
        self._fluents = domain.fluents if len(problem.init) > _MANY_FACTS else ()
        self._tracker = FactTracker()
        self._model: Model | None = None
        for name in self._watched:
            self._database.relation(OPEN + name).add(self._database.relation(GOAL + name).rows)

    def update(self, percept: Percept) -> Model:
        """To be called with each percept in order. The model is good until the next call."""
        adds, deletes = self._tracker.follow(percept)
        self.last_change = adds + deletes
        return self.revise(adds, deletes)

    def revise(self, adds: Iterable[Fact], deletes: Iterable[Fact]) -> Model:
        """Also for facts that no percept has, such as those about the agent itself."""
        changed = set(self._tests)
        for facts, holds in ((deletes, False), (adds, True)):
            for fact in facts:
                for predicate, truth in self._consequences(fact, holds):
                    changed.add(predicate)
                    if truth:
                        self._database.relation(predicate).add({fact[1:]: 1})
                    else:
                        self._database.relation(predicate).remove(fact[1:])
        if self._model is None:  # only now are the sizes known by which joins are ordered
            if self._kind not in self._programs:
                scarce = {name for name in self._fluents if not self._database.relation(name).rows}
                compiler = Compiler(self._database, {rule.head.predicate for rule in self._rules}, scarce)
                self._programs[self._kind] = Program(self._rules, compiler)
            self._model = Model(self._programs[self._kind], self._database, self._tests)
        else:
            self._model = self._model.after_change(changed)
        return self._model

    def _consequences(self, fact: Fact, holds: bool) -> Iterator[tuple[str, bool]]:
        name = fact[0]
        yield name, holds
        if name in self._watched:
            if fact[1:] in self._database.relation(GOAL + name).rows:
                yield OPEN + name, not holds
            if fact[1:] in self._database.relation(GOAL_NOT + name).rows:
                yield OPEN_NOT + name, holds
