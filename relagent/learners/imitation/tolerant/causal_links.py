"""Rules read off a plan's causal links: the later steps that use an action's effects, and their goal.

Such a rule can be longer than any that a search from general to specific would reach. Without these
rules, `benchmarks.imitation` solves no `workshop` problem and 8 of 20 in `caretaker`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from relagent.agents.beliefs import GOAL, OPEN, OPEN_NOT, goal_facts
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.facts import Deriver
from relagent.learners.imitation.observations import Observation
from relagent.logic.formulas import Atom, Fact, Types, Variable, atom_over, conjunction, conjuncts, fresh_name
from relagent.pddl.model import Domain, Step
from relagent.planning.task import ground

_CHAINS = 2  # from one step
_LINKS = 3  # in one chain
_RULES_FOR_AN_ACTION = 10


def causal_rules(domain: Domain, episodes: Sequence[Sequence[Observation]]) -> list[PolicyRule]:
    """For each action, the commonest rules that its chains of causal links suggest."""
    deriver = Deriver(domain)
    counts = Counter(rule for episode in episodes for rule in _rules(domain, episode, deriver.facts(episode)))
    common: dict[str, list[PolicyRule]] = {name: [] for name in domain.actions}
    for rule, count in counts.most_common():
        if count > 1:
            common[rule.action.predicate].append(rule)
    return [rule for rules in common.values() for rule in rules[:_RULES_FOR_AN_ACTION]]


def _rules(domain: Domain, episode: Sequence[Observation], masks: Mapping[Fact, int]) -> Iterator[PolicyRule]:
    """For each step and chain: what the chain needs that holds already, and the goal that it is about."""
    needs, gives = zip(*(_needs_and_gives(domain, each.action) for each in episode), strict=True)
    consumers = _consumers(needs, gives)
    goals = [_as_open(goal) for goal in goal_facts(episode[0].problem.goal)]
    for number, now in enumerate(episode):
        still_open = [goal for goal in goals if masks.get(goal, 0) >> number & 1]
        for chain in _chains(consumers, number):
            needed = (fact for later in chain for fact in needs[later])
            ready = [fact for fact in needed if fact in now.facts and fact not in needs[number]]
            named = {name for later in chain for name in episode[later].action.args}
            yield _lifted(domain, now.action, ready + _goal_about(named, still_open))


def _consumers(needs: Sequence[list[Fact]], gives: Sequence[list[Fact]]) -> list[list[int]]:
    """For each step, the later ones that need a fact which it was the last to give."""
    producers: dict[Fact, int] = {}
    consumers: list[list[int]] = [[] for _ in needs]
    for number, needed in enumerate(needs):
        for producer in dict.fromkeys(producers[fact] for fact in needed if fact in producers):
            consumers[producer].append(number)
        producers.update(dict.fromkeys(gives[number], number))
    return consumers


def _chains(consumers: Sequence[list[int]], step: int) -> Iterator[list[int]]:
    """From a step's first few consumers on, each link is the first consumer of the one before."""
    chains = [[consumer] for consumer in consumers[step][:_CHAINS]]
    for _ in range(_LINKS):
        yield from chains
        chains = [[*chain, consumers[chain[-1]][0]] for chain in chains if consumers[chain[-1]]]


def _goal_about(names: set[str], goals: Sequence[Fact]) -> list[Fact]:
    """The goal that is most about some objects, if any mentions them."""
    best = max(goals, key=lambda goal: sum(name in names for name in goal[1:]) / len(goal), default=None)
    return [best] if best and names.intersection(best[1:]) else []


def _needs_and_gives(domain: Domain, step: Step) -> tuple[list[Fact], list[Fact]]:
    action = domain.actions[step.action]
    binding = {parameter.name: name for parameter, name in zip(action.parameters, step.args, strict=True)}
    needs = [ground(part, binding) for part in conjuncts(action.precondition) if isinstance(part, Atom)]
    gives = [ground(atom, binding) for effect in action.effects if effect.is_plain for atom in effect.adds]
    return needs, gives


def _as_open(goal: Fact) -> Fact:
    prefix = OPEN if goal[0].startswith(GOAL) else OPEN_NOT
    return (prefix + goal[0].partition(":")[2], *goal[1:])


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
    call = atom_over(step.action, parameters)
    return PolicyRule("", tuple(Variable(name, own) for name, own in types.items()), condition, call)
