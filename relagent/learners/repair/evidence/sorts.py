"""Types as the problems and plans show them, which a domain may not declare, or may declare wrongly."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping

from relagent.learners.repair.evidence.constraints import steps_that_work
from relagent.learners.repair.job import Job
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    Atom,
    Formula,
    Rule,
    Types,
    Variable,
    is_variable,
    signed_atoms,
)
from relagent.pddl.model import Domain, Problem, Step

Place = tuple[str, int]  # a predicate, and the position of an argument


def _uses(formulas: Iterable[Formula]) -> dict[str, set[Place]]:
    """The places of each variable."""
    found: dict[str, set[Place]] = {}
    for atom in (atom for formula in formulas for atom, _ in signed_atoms(formula)):
        for position, arg in enumerate(atom.args if atom.predicate != EQUALS else ()):
            if is_variable(arg):
                found.setdefault(arg, set()).add((atom.predicate, position))
    return found


def working_steps(job: Job) -> Iterator[tuple[Problem, Step]]:
    """Those that name an action and objects, of whatever types."""
    runs = [(trace.problem, trace.steps) for trace in job.traces]
    for valid, attempts in ((True, job.valid), (False, job.invalid)):
        runs += [(a.problem, a.plan.steps[: steps_that_work(a.plan, valid)]) for a in attempts]
    for problem, steps in runs:
        for step in dict.fromkeys(steps):
            action = job.domain.actions.get(step.action)
            known = all(name in problem.objects or name in job.domain.constants for name in step.args)
            if action and known and len(step.args) == len(action.parameters):
                yield problem, step


def argument_types(job: Job) -> dict[tuple[str, int], set[frozenset[str]]]:
    """For each parameter of each action, the types of each object that a working step gives it."""
    found: dict[tuple[str, int], set[Types]] = {}
    for problem, step in working_steps(job) if job.domain.types else ():
        for position, name in enumerate(step.args):
            own = (*problem.objects.get(name, ()), *job.domain.constants.get(name, ()))
            found.setdefault((step.action, position), set()).add(own)
    return {key: {frozenset(job.domain.supertypes(types)) for types in own} for key, own in found.items()}


def covering_types(domain: Domain, objects: Iterable[frozenset[str]]) -> list[Types]:
    """The types that all the objects have, the narrowest first."""
    shared = frozenset({OBJECT, *domain.types}).intersection(*objects)
    return sorted(((name,) for name in shared), key=lambda own: (-len(domain.supertypes(own)), own))


def wide_parameters(job: Job, actions: Iterable[str]) -> dict[str, tuple[Variable, ...]]:
    """Each action's parameters. One that a working step does not fit gets the narrowest type that would."""
    seen = argument_types(job) if actions else {}

    def widened(parameter: Variable, objects: Iterable[frozenset[str]]) -> Variable:
        fits = all(not own.isdisjoint(parameter.types) for own in objects)
        return parameter if fits else Variable(parameter.name, covering_types(job.domain, objects)[0])

    return {
        name: tuple(
            widened(p, seen.get((name, n), ())) for n, p in enumerate(job.domain.actions[name].parameters)
        )
        for name in actions
    }


class Sorts:
    """Two places of predicates or actions are of one sort if they share an object or a declared type.

    A predicate that no problem states gets the sorts of the variables that it is most often given.
    """

    def __init__(self, job: Job) -> None:
        domain, self._leaders = job.domain, dict[Hashable, Hashable]()
        self._actions = domain.actions
        for problem in job.all_problems:
            goals = ((atom.predicate, *atom.args) for atom, _ in signed_atoms(problem.goal))
            for name, *args in (*problem.init, *goals):
                for position, arg in enumerate(args if name in domain.predicates else ()):
                    if not is_variable(arg):
                        self._join((name, position), (id(problem), arg))
            for name, types in (*problem.objects.items(), *domain.constants.items()):
                for kind in domain.supertypes(types) - {OBJECT}:
                    self._join(kind, (id(problem), name))
        for problem, step in working_steps(job):
            for parameter, name in zip(domain.actions[step.action].parameters, step.args, strict=True):
                if (id(problem), name) in self._leaders:
                    self._join((step.action, parameter.name), (id(problem), name))
        self._places = {key: self._leader(key) for key in list(self._leaders)}
        scopes = [
            (a.name, [a.precondition, *(x for e in a.effects for x in (e.condition, *e.adds, *e.deletes))])
            for a in domain.actions.values()
        ]
        scopes += [("", [rule.head, rule.body]) for rule in domain.rules]
        while self._infer(scopes):
            pass
        self._joined: dict[Place, set[Place]] = {}  # by one variable of an action or a rule
        for places in (places for _, formulas in scopes for places in _uses(formulas).values()):
            for place in places:
                self._joined.setdefault(place, set()).update(places)

    def crossings(self, rule: Rule, part: Formula) -> int:
        """How many variables a new part of a rule would use in two ways that the domain keeps apart.

        Nodes may serve as distances, so that only their use tells the two from each other. Places count as
        alike if some third is joined to both. Longer chains would make all alike for one tie-break by number.
        """
        old, count = _uses((rule.head, rule.body)), 0
        for name, new in _uses((part,)).items():
            near = {
                place: self._joined[place] for place in new | old.get(name, set()) if place in self._joined
            }
            count += len(near) > 1 and any(
                all(near[place].isdisjoint(own) for other, own in near.items() if other != place)
                for place in new & near.keys()
            )
        return count

    def of_variables(self, action: str, formulas: Iterable[Formula]) -> dict[str, Hashable]:
        """As the steps of the action show them, else as most of the formulas' literals do."""
        votes: dict[str, Counter[Hashable]] = {}
        for formula in formulas:
            for atom, _ in signed_atoms(formula):
                for position, arg in enumerate(atom.args):
                    if (
                        is_variable(arg)
                        and (sort := self._places.get((atom.predicate, position))) is not None
                    ):
                        votes.setdefault(arg, Counter())[sort] += 1
        parameters = self._actions[action].parameters if action else ()
        shown = {p.name: self._places[action, p.name] for p in parameters if (action, p.name) in self._places}
        return {name: own.most_common(1)[0][0] for name, own in votes.items()} | shown

    def misfits(self, atom: Atom, variables: Mapping[str, Hashable]) -> int:
        """How many of its arguments are variables of another sort than their place."""
        places = (
            (self._places.get((atom.predicate, n)), variables.get(arg)) for n, arg in enumerate(atom.args)
        )
        return sum(wanted is not None and given is not None and wanted != given for wanted, given in places)

    def _infer(self, scopes: Iterable[tuple[str, list[Formula]]]) -> bool:
        votes: dict[Hashable, Counter[Hashable]] = {}
        for action, formulas in scopes:
            variables = self.of_variables(action, formulas)
            for atom in (atom for formula in formulas for atom, _ in signed_atoms(formula)):
                for position, arg in enumerate(atom.args if atom.predicate != EQUALS else ()):
                    if arg in variables and (atom.predicate, position) not in self._places:
                        votes.setdefault((atom.predicate, position), Counter())[variables[arg]] += 1
        self._places.update({place: own.most_common(1)[0][0] for place, own in votes.items()})
        return bool(votes)

    def _leader(self, key: Hashable) -> Hashable:
        while (above := self._leaders.setdefault(key, key)) != key:
            self._leaders[key], key = self._leaders[above], above
        return key

    def _join(self, one: Hashable, other: Hashable) -> None:
        self._leaders[self._leader(other)] = self._leader(one)
