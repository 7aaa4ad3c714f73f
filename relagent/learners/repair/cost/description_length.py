"""What a repair costs: its description length, in bits, given the user's domain.

An edit costs about as much as the slip would be surprising. A stray literal is a likelier mistake than a
forgotten one of any particular form, and a forgotten case is likely to resemble those that were written.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache

from relagent.learners.repair.cost.action_prior import ActionPrior
from relagent.learners.repair.cost.cooccurrence import CoOccurrence, neighbours
from relagent.learners.repair.cost.prior import surprise
from relagent.learners.repair.cost.symmetry import skeleton
from relagent.learners.repair.edits import Edit, Edits, Rules
from relagent.learners.repair.evidence.sorts import Sorts
from relagent.learners.repair.job import Job
from relagent.learners.repair.theory import EFFECT, Theory, action_of, tested_type
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Or,
    Variable,
    free_variables,
    is_literal,
    is_variable,
    negate,
    predicates_in,
    signed_atoms,
    size,
)
from relagent.logic.paths import at, place_at, places
from relagent.logic.strata import dependencies, signed_predicates
from relagent.pddl.model import Action, tested_outside_rules

DROP = 3.0
DROP_MORE = 0.4  # times the number of further literals, to the power 1.5
NEGATE = 3.5
FLIPPED_LITERAL = 0.5
FLIP = 5.0  # a quantifier or a connective
NEW_ARGUMENT = 4.0
FURTHER_ARGUMENT = 2.5
NEW_PREDICATE = 5.5
ADD = 1.5
LITERAL = 4.0
NEGATIVE = 0.7
CONSTANT = 1.2
NEW_VARIABLE = 0.4
STRANGER = 7.0
CO_OCCURRENCE = (
    2.0  # off for adding a literal that is used in the same way elsewhere, and on for removing one
)
COPIED = 1.2  # in place of LITERAL: a sibling case has the very same literal
SHARED = -0.5  # in place of LITERAL: all of several sibling cases have it
MIRROR_IMAGE = 5.5
MIRRORED_LITERAL = 0.8
SUBSUMING = 3.0  # a new case that is part of a sibling, and so leaves that one idle
NEW_CHOICE = 1.5  # an `or` where there was none
NEW_CONJUNCTION = 1.0  # an `and` in place of a case that was one literal
NEW_DEPENDENCY = 2.5
NEW_CYCLE = 4.0
ABSTRACTION = -0.5  # a modeller prefers a derived predicate to the basic ones that it sums up
NEW_HELPER = 4.0
IN_A_HELPER = 0.25  # the share of its cost that a literal costs in a helper, which comes from a template
ANOTHER_DEFINITION = 1.5
UNUSED_BASIC = 1.0
UNUSED_DERIVED = 3.0
UNDEFINED = 6.0  # a predicate that nothing can make true
IN_AN_ACTION = 1.5  # for dropping a part: in an action it was more likely meant, and twice so if it has rules
CROSSED_USE = 3.0  # in an untyped domain, a variable at places that no variable has joined so far
NEW_TYPE = 5.0
NEW_QUANTIFIER = (
    1.5  # in a further condition, as a forgotten one leaves its variables behind; twice in an action
)
BESIDE_THE_POINT = 1.5  # a new case under `forall` that ignores its variables
FIRST_RULE = 12.0  # in a domain that shows no sign of derived predicates, where an effect could do instead
ILL_SORTED = 4.0  # an argument of another sort than the problems have there


class DescriptionLength:
    def __init__(self, job: Job, theory: Theory, undefined: Iterable[str], sorts: Sorts) -> None:
        domain, self._theory, self._sorts = theory.domain, theory, sorts
        self._added = {
            a.predicate for action in domain.actions.values() for e in action.effects for a in e.adds
        }
        initial = {fact[0] for problem in job.all_problems for fact in problem.init}
        self._never_initial = {*undefined, *(domain.fluents - initial), *domain.derived}
        self.on_actions: Callable[[Edit], float] = lambda _: 0.0  # a surcharge on each edit of an action
        self._original = domain.rules
        self._declared = set(theory.open_domain.predicates)
        self._untested = set(domain.predicates) - tested_outside_rules(theory.open_domain, job.all_problems)
        self._heads = set(domain.derived)
        written = [*(rule.body for rule in domain.rules), *(a.precondition for a in domain.actions.values())]
        self._cooccurrence = CoOccurrence(written)
        self.familiar = {
            (atom.predicate, sign) for formula in written for atom, sign in signed_atoms(formula)
        }
        rules = theory.open_domain.rules
        self._shapes = {(r.head.predicate, skeleton(p.formula)) for r in rules for p in places(r.body)}
        self._below = dependencies(domain.rules)
        self._unused_at_first = self.unused(rules)
        self._actions = ActionPrior(domain)
        self._surprise_at_first = self._surprise(rules, {})
        self._of_edit = lru_cache(maxsize=20_000)(self._edit)

    def of(self, rules: Rules, edits: Edits) -> tuple[float, float]:
        """The cost, and the part of it that is how much more surprising than the user's the domain is."""
        invented = {rule.head.predicate for rule in rules} - self._declared
        edited = {edit.head for edit in edits if not action_of(edit.head)}
        # One of the user's definitions may be wrong at no extra cost, unless another is missing altogether.
        cost = ANOTHER_DEFINITION * max(len(edited & self._heads) - (edited <= self._heads), 0)
        cost += FIRST_RULE * bool(edited and self._theory.is_without_rules)
        for edit in edits:
            cost += self._of_edit(edit) * (IN_A_HELPER if edit.head in invented else 1)
            cost += self.on_actions(edit) if action_of(edit.head) else 0
        own = tuple(rule for rule in rules if rule.head.predicate not in invented)
        excess = self._surprise(own, self._theory.edited_actions(edits)) - self._surprise_at_first
        cost += NEW_HELPER * len(invented) + excess
        return round(cost, 6), round(excess, 6)

    def unused(self, rules: Rules) -> dict[str, float]:
        """The predicates that nothing tests, each with what a rule gains by using it."""
        used = {name for r in rules for name, _ in signed_predicates(r) if name != r.head.predicate}
        return {
            name: UNUSED_DERIVED if name in self._heads else UNUSED_BASIC
            for name in sorted(self._untested - used)
        }

    def _surprise(self, rules: Rules, actions: Mapping[str, Action]) -> float:
        effects = (
            e for action in {**self._theory.domain.actions, **actions}.values() for e in action.effects
        )
        added = {atom.predicate for effect in effects for atom in effect.adds} if actions else self._added
        undefined = self._never_initial.difference(added, (rule.head.predicate for rule in rules))
        total = surprise(rules) + sum(self.unused(rules).values()) + UNDEFINED * len(undefined)
        return total + (self._actions.of(actions) if actions else 0)

    def _edit(self, edit: Edit) -> float:
        old, new = edit.old, edit.new
        if new is not None and (types := tested_type(new)):
            declared = next(v.types for v in edit.rule.variables if v.name in free_variables(new))
            depth, given = (len(self._theory.domain.supertypes(own)) for own in (types, declared))
            return NEW_TYPE - (depth - given) / 4  # the narrowest makes the steps that worked likeliest
        cost = ILL_SORTED * (self._misfits(edit, new) - min(self._misfits(edit, old), 1) / 2)
        if new is not None and not (self._theory.domain.types or action_of(edit.head)):
            cost += CROSSED_USE * min(self._sorts.crossings(edit.rule, new), 1)
        if old is not None and new is not None and _is_slip(old, new):
            kept = self._support(edit, old) - self._support(edit, new) if is_literal(old) else 0.0
            return (
                cost
                + _rewording(old, new)
                + IN_AN_ACTION * bool(action_of(edit.head)) / 2
                + CO_OCCURRENCE * kept / (1 if kept > 0 else 2)
            )
        if old is not None:
            cost += DROP + DROP_MORE * max(size(old) - 1, 0) ** 1.5 + CO_OCCURRENCE * self._support(edit, old)
            is_derived = not self._heads.isdisjoint(predicates_in(old))
            cost += IN_AN_ACTION * bool(action_of(edit.head)) * (1 + is_derived)
        return cost if new is None else cost + self._addition(edit, new)

    def _misfits(self, edit: Edit, part: Formula | None) -> int:
        if part is None:
            return 0
        variables = self._sorts.of_variables(
            action_of(edit.head) or "", [edit.rule.head, edit.rule.body, part]
        )
        return sum(self._sorts.misfits(atom, variables) for atom, _ in signed_atoms(part))

    def _support(self, edit: Edit, part: Formula) -> float:
        shares = self._supports(edit, part)
        return sum(shares) / len(shares) if shares else 0.0

    def _supports(self, edit: Edit, part: Formula) -> list[float]:
        """For each literal of the old or the new part, how far the rest of the domain bears it out."""
        body = edit.rule.body
        if edit.head.startswith(EFFECT):  # `ActionPrior` judges these
            return [0.0] * size(part)
        sign = place_at(body, edit.path).positive
        around = [*neighbours(body, edit.path), *signed_atoms(part, sign)]
        if edit.old is None and edit.junction is And:
            around += signed_atoms(at(body, edit.path), sign)
        return [
            self._cooccurrence.support(literal, around, part is edit.old)
            for literal in signed_atoms(part, sign)
        ]

    def _reach(self, head: str, atom: Atom, positive: bool) -> float:
        """For naming a derived predicate. In any domain, some of these go along with the truth by chance."""
        if atom.predicate not in self._heads or atom.predicate == head:
            return 0.0
        if head in self._below[atom.predicate]:
            return NEW_CYCLE * (atom.predicate not in self._below.get(head, ()))
        is_new = head in self._heads and atom.predicate not in self._below[head]
        return (
            NEW_DEPENDENCY
            if is_new and atom.predicate not in self._unused_at_first
            else ABSTRACTION * positive
        )

    def _addition(self, edit: Edit, new: Formula) -> float:
        head, cost = edit.head, ADD
        siblings: Sequence[Formula] = ()
        if edit.number is None:
            siblings = [rule.body for rule in self._original if rule.head.predicate == head]
        elif edit.junction is Or:
            there = at(edit.rule.body, edit.path)
            siblings = there.parts if isinstance(there, Or) else [there]
            cost += NEW_CHOICE * (not isinstance(there, Or))
        elif edit.old is None and isinstance(place_at(edit.rule.body, edit.path).parent, Or):
            cost += NEW_CONJUNCTION * is_literal(at(edit.rule.body, edit.path))
        if size(new) > 1 and (head, skeleton(new)) in self._shapes:
            return cost - ADD + MIRROR_IMAGE + MIRRORED_LITERAL * size(new)
        written = [set(signed_atoms(sibling)) for sibling in siblings]
        cost += SUBSUMING * any(set(signed_atoms(new)) < literals for literals in written)
        for literal, support in zip(signed_atoms(new), self._supports(edit, new), strict=True):
            copies = sum(literal in literals for literals in written)
            if copies and size(new) > 1:
                cost += SHARED if copies == len(written) > 1 else COPIED
            else:
                is_plain = literal[1] or edit.head.startswith(EFFECT)  # a delete is no rarer than an add
                cost += (
                    literal_cost(literal[0], is_plain) - CO_OCCURRENCE * support + self._reach(head, *literal)
                )
        quantifiers = [p.formula for p in places(new) if isinstance(p.formula, Exists | Forall)]
        variables = [variable for quantifier in quantifiers for variable in quantifier.variables]
        cost += NEW_QUANTIFIER * bool(variables) * (2 if action_of(head) else edit.junction is And)
        around = place_at(edit.rule.body, edit.path).parent
        if isinstance(around, Forall) and {v.name for v in around.variables}.isdisjoint(free_variables(new)):
            cost += BESIDE_THE_POINT
        return cost + NEW_VARIABLE * len(variables) + STRANGER * _strangers(edit, new, variables)


def _strangers(edit: Edit, new: Formula, variables: Sequence[Variable]) -> int:
    """New variables of a type of the head that the new literals tie to no known variable of that type.

    A rule for one object then speaks of any other. Plans whose goals name all objects alike often allow that.
    """
    rule = edit.rule
    scope = place_at(rule.body, edit.path, rule.variables).scope
    groups = [set(atom.args) for atom, _ in signed_atoms(new)]
    own, count = {variable.name for variable in variables}, 0
    for variable in variables:
        if variable.types != (OBJECT,) and any(variable.types == known.types for known in rule.variables):
            reached = {variable.name}
            while more := set().union(*(group for group in groups if group & reached & own)) - reached:
                reached |= more
            count += not any(known.name in reached and known.types == variable.types for known in scope)
    return count


def literal_cost(atom: Atom, positive: bool) -> float:
    constants = sum(not is_variable(arg) for arg in atom.args)
    return LITERAL + NEGATIVE * (not positive or atom.predicate == EQUALS) + CONSTANT * constants


def recursion_cost(head: Atom, args: Sequence[object], stepped: Container[str]) -> float:
    """A recursive call usually passes some arguments on in place, and takes a step in the `stepped` ones."""
    moved = sum(arg in head.args and arg != own for arg, own in zip(args, head.args, strict=True))
    steps = any(isinstance(arg, str) and is_variable(arg) and arg not in head.args for arg in args)
    passed = any(arg == own for arg, own in zip(args, head.args, strict=True))
    stale = sum(arg in head.args and arg in stepped for arg in args)
    return moved + stale + 2.0 * (not steps) + (len(args) > 1 and not passed)


def _is_slip(old: Formula, new: Formula) -> bool:
    """Whether only a sign, a connective or a quantifier differs, or one literal's predicate or arguments."""
    before, after = ([atom for atom, _ in signed_atoms(formula)] for formula in (old, new))
    if is_literal(old) and is_literal(new):
        return before[0].predicate == after[0].predicate or before[0].args == after[0].args
    return before == after


def _rewording(old: Formula, new: Formula) -> float:
    if not (is_literal(old) and is_literal(new)):
        return (NEGATE if negate(old) == new else FLIP) + FLIPPED_LITERAL * size(old)
    ((before, was),), ((after, now),) = signed_atoms(old), signed_atoms(new)
    # That a negated literal holds wherever it must is no surprise, so it says little against dropping it.
    cost = (NEGATE + 2 * NEGATIVE * (not now)) * (was != now)
    if before.predicate != after.predicate:
        return cost + NEW_PREDICATE
    moved = sum(a != b for a, b in zip(before.args, after.args, strict=True))
    swapped = sorted(before.args) == sorted(after.args)
    return cost + (NEW_ARGUMENT + (0.5 if swapped else FURTHER_ARGUMENT * (moved - 1)) if moved else 0)
