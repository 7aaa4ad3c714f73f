"""A theory as the rules of a policy.

A rule cannot name a problem's objects, so an exception is given by its description. A positive one is a rule
after the clauses. A negative one is a veto in each clause of its head.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.ilp.examples import count
from relagent.learners.imitation.strict.clauses import Clause, Head
from relagent.learners.imitation.strict.history import History
from relagent.learners.imitation.strict.theory import StrictTheory
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.formulas import And, Formula, Not, Variable, for_some, substitute
from relagent.logic.relations import Rows
from relagent.pddl.model import Domain

_MOST_EXCEPTIONS_WRITTEN = 20  # of one head and sign; each is a long condition


def policy_rules(theory: StrictTheory, most_work: float, budget: Budget) -> tuple[PolicyRule, ...]:
    """The shortest clause comes first. Exceptions are written out until the time is up."""
    memory, clauses = theory.memory, theory.shortest_first()
    vetoes = {head: list(_vetoes(theory, head, most_work, budget)) for head in theory.forbidden.by_head}
    rules = [
        _rule(f"clause-{number}", clause, memory.domain, vetoes.get(clause.head, ()))
        for number, clause in enumerate(clauses, 1)
    ]
    checker, exceptions = memory.checker(), list[Clause]()
    for head, rows in theory.allowed.by_head.items():
        exceptions += _descriptions(memory, head, checker.uncovered(clauses, head, rows), budget)
    rules += [_rule(f"exception-{n}", clause, memory.domain) for n, clause in enumerate(exceptions, 1)]
    return (*rules, *_last_resort(memory))


def _rule(name: str, clause: Clause, domain: Domain, vetoes: Sequence[Formula] = ()) -> PolicyRule:
    condition = And((clause.condition(domain), *vetoes)) if vetoes else clause.condition(domain)
    return PolicyRule(name, (*clause.head.variables, *clause.others), condition, clause.head.action)


def _vetoes(theory: StrictTheory, head: Head, most_work: float, budget: Budget) -> Iterator[Formula]:
    """An exception is left out if its description may also fit a positive example."""
    memory = theory.memory
    for description in _descriptions(memory, head, theory.forbidden.of(head), budget):
        try:
            if memory.checker(most_work).positives(description):
                continue
        except TooManyRowsError:
            continue
        apart = {other.name: f"?z{number}" for number, other in enumerate(description.others, 1)}
        variables = tuple(Variable(apart[other.name], other.types) for other in description.others)
        body = substitute(description.condition(memory.domain), apart)
        yield Not(for_some(variables, body))


def _descriptions(memory: History, head: Head, rows: Rows, budget: Budget) -> list[Clause]:
    found: dict[Clause, None] = {}
    for example in memory.examples(head, rows):
        if len(found) == _MOST_EXCEPTIONS_WRITTEN or budget.expired:
            break
        found[example.description(memory.predicates)] = None
    return list(found)


def _last_resort(memory: History) -> Iterator[PolicyRule]:
    """In a situation like none before, an agent that has no objects to choose among need not halt."""
    taken = memory.positives.by_head
    if taken and not any(head.variables for head in taken):
        yield PolicyRule("otherwise", (), And(), max(taken, key=lambda head: count(taken[head])).action)
