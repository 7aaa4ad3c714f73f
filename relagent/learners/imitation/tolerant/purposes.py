"""Rules read off what each action was for: the later steps that used its effects, and the goal they led to.

Such a rule can be longer than any that a search from general to specific would reach.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from relagent.agents.beliefs import OPEN, OPEN_NOT, goal_facts
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.observations import Observation
from relagent.logic.formulas import Atom, Fact, Types, Variable, conjunction, conjuncts, fresh_name
from relagent.pddl.model import Domain, Step
from relagent.planning.task import ground

_LINKS = 3
_RULES_FOR_AN_ACTION = 10


def purposes(domain: Domain, episodes: Sequence[Sequence[Observation]]) -> list[PolicyRule]:
    """The commonest for each action."""
    counts = Counter(rule for episode in episodes for rule in _rules(domain, episode))
    common = [rule for rule, count in counts.most_common() if count > 1]
    return [
        rule
        for name in domain.actions
        for rule in [rule for rule in common if rule.action.predicate == name][:_RULES_FOR_AN_ACTION]
    ]


def _rules(domain: Domain, episode: Sequence[Observation]) -> Iterator[PolicyRule]:
    needs, gives = zip(*(_needs_and_gives(domain, each.action) for each in episode), strict=True)
    suppliers: dict[Fact, int] = {}
    users: list[list[int]] = [[] for _ in episode]
    for number in range(len(episode)):
        for supplier in dict.fromkeys(suppliers[fact] for fact in needs[number] if fact in suppliers):
            users[supplier].append(number)
        suppliers.update(dict.fromkeys(gives[number], number))
    goals = list(goal_facts(episode[0].problem.goal))
    for number, now in enumerate(episode):
        still_open = [fact for goal in goals if (fact := _if_open(goal, now))]
        chains = [[user] for user in users[number][:2]]
        for _ in range(_LINKS):
            for chain in chains:
                facts = [
                    f for step in chain for f in needs[step] if f in now.facts and f not in needs[number]
                ]
                named = {name for step in chain for name in episode[step].action.args}
                reason = max(
                    still_open,
                    key=lambda goal: sum(name in named for name in goal[1:]) / len(goal),
                    default=None,
                )
                yield _lifted(
                    domain, now.action, [*facts, *([reason] if reason and named & set(reason[1:]) else [])]
                )
            chains = [[*chain, users[chain[-1]][0]] for chain in chains if users[chain[-1]]]


def _needs_and_gives(domain: Domain, step: Step) -> tuple[list[Fact], list[Fact]]:
    action = domain.actions[step.action]
    binding = {parameter.name: name for parameter, name in zip(action.parameters, step.args, strict=True)}
    needs = [ground(part, binding) for part in conjuncts(action.precondition) if isinstance(part, Atom)]
    return needs, [
        ground(atom, binding) for effect in action.effects if effect.is_plain for atom in effect.adds
    ]


def _if_open(goal: Fact, now: Observation) -> Fact | None:
    prefix, _, name = goal[0].partition(":")
    wanted = prefix == "goal"
    return (
        ((OPEN if wanted else OPEN_NOT) + name, *goal[1:])
        if ((name, *goal[1:]) in now.facts) != wanted
        else None
    )


def _lifted(domain: Domain, step: Step, facts: Sequence[Fact]) -> PolicyRule:
    parameters = domain.actions[step.action].parameters
    types: dict[str, Types] = {parameter.name: parameter.types for parameter in parameters}
    terms = {name: parameter.name for parameter, name in zip(parameters, step.args, strict=True)}
    terms |= {name: name for name in domain.constants if name not in terms}
    for fact in facts:
        for name, parameter in zip(fact[1:], domain.predicates[fact[0].rpartition(":")[2]], strict=True):
            if name not in terms:
                terms[name] = fresh_name(parameter.name, types)
                types[terms[name]] = parameter.types
    condition = conjunction(
        Atom(fact[0], tuple(map(terms.__getitem__, fact[1:]))) for fact in dict.fromkeys(facts)
    )
    call = Atom(step.action, tuple(parameter.name for parameter in parameters))
    return PolicyRule("", tuple(Variable(name, own) for name, own in types.items()), condition, call)
