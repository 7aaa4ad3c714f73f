"""Which derived predicates depend on which, and the order in which they can be derived."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from relagent.errors import InputError
from relagent.logic.formulas import Rule, signed_atoms


class NotStratifiedError(InputError):
    """`rule` negates `negated`, which in turn depends on the rule's own head."""

    def __init__(self, rule: Rule, negated: str) -> None:
        head = rule.head.predicate
        cause = "itself" if negated == head else f"'{negated}', which depends on '{head}'"
        super().__init__(f"the rules are not stratified: '{head}' depends on the negation of {cause}")
        self.rule = rule
        self.negated = negated


@dataclass(frozen=True, slots=True)
class Component:
    """Predicates that are defined through each other, and so are derived together."""

    predicates: tuple[str, ...]
    recursive: bool
    stratum: int  # from 0: the most negations of derived predicates on a path down to basic ones


@lru_cache(maxsize=4096)
def signed_predicates(rule: Rule) -> tuple[tuple[str, bool], ...]:
    return tuple(dict.fromkeys((atom.predicate, positive) for atom, positive in signed_atoms(rule.body)))


def dependencies(rules: Iterable[Rule]) -> dict[str, set[str]]:
    """For each head, every predicate that its truth rests on, directly or not."""
    direct: dict[str, set[str]] = {}
    for rule in rules:
        direct.setdefault(rule.head.predicate, set()).update(name for name, _ in signed_predicates(rule))
    closure = {}
    for head, used in direct.items():
        reached, frontier = set(used), list(used)
        while frontier:
            new = direct.get(frontier.pop(), reached) - reached
            reached |= new
            frontier += new
        closure[head] = reached
    return closure


def stratify(rules: Iterable[Rule], below: Mapping[str, set[str]] | None = None) -> list[Component]:
    """The components, each after those it uses. `below` is `dependencies(rules)`, if already at hand."""
    rules = tuple(rules)
    below = dependencies(rules) if below is None else below
    by_head: dict[str, list[Rule]] = {}
    for rule in rules:
        by_head.setdefault(rule.head.predicate, []).append(rule)
    components: list[Component] = []
    stratum_of: dict[str, int] = {}
    for head in sorted(by_head, key=lambda name: len(below[name] | {name})):
        if head in stratum_of:
            continue
        recursive = head in below[head]
        members: tuple[str, ...] = (head,)
        if recursive:
            members = tuple(name for name in by_head if name in below[head] and head in below[name])
        stratum = 0
        for rule in (rule for member in members for rule in by_head[member]):
            for name, positive in signed_predicates(rule):
                if name in members and not positive:
                    raise NotStratifiedError(rule, name)
                if name in stratum_of:
                    stratum = max(stratum, stratum_of[name] + (not positive))
        stratum_of.update(dict.fromkeys(members, stratum))
        components.append(Component(members, recursive, stratum))
    return components


def is_stratified(rules: Iterable[Rule]) -> bool:
    try:
        stratify(rules)
    except NotStratifiedError:
        return False
    return True
