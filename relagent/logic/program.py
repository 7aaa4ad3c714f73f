"""Rules made ready for evaluation. Each is compiled when first needed, and once."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from relagent.logic.compiler import Compiler
from relagent.logic.formulas import EQUALS, OBJECT, Rule, is_variable
from relagent.logic.normal import Block, Match, incremental_forms, matches, normalise
from relagent.logic.steps import Step
from relagent.logic.strata import dependencies, stratify


class CompiledRule:
    """A rule as queries whose rows are facts of its head. `cycle` has the predicates it is derived with."""

    def __init__(self, rule: Rule, cycle: tuple[str, ...], compiler: Compiler) -> None:
        self.rule = rule
        self.cycle = cycle
        self._compiler = compiler
        self._whole: dict[tuple[int, ...], Step] = {}
        body = normalise(rule.body)
        types = {variable.name: variable.types for variable in rule.variables}
        self._head: tuple[str, ...] = ()
        equations = []
        for position, arg in enumerate(rule.head.args):
            if arg in self._head or not is_variable(arg):
                stand_in = f"?head {position}"
                types[stand_in] = (OBJECT,)
                equations.append(Match(EQUALS, (stand_in, arg)))
                arg = stand_in
            self._head += (arg,)
        self.head_types = [types[name] for name in self._head]
        self._block = Block(body.local | types, [*body.items, *equations])
        recursive = [(match, absent) for match, absent in matches(body) if match.predicate in cycle]
        # Recursion through `forall` is monotone, but one new fact alone does not show what follows.
        self.restarts = any(absent for _, absent in recursive)
        # Facts that differ at such a position never take part in each other's proofs.
        self.separable = {
            position
            for position, arg in enumerate(self._head)
            if len(cycle) <= 1 and all(match.args[position] == arg for match, _ in recursive)
        }

    def whole(self, given: tuple[int, ...]) -> Step:
        """All that the rule derives, from rows with the head's objects at the `given` positions."""
        if given not in self._whole:
            columns = tuple(self._head[position] for position in given)
            self._whole[given] = self._compiler.block(self._block, columns, self._head)
        return self._whole[given]

    @cached_property
    def increments(self) -> list[Step]:
        """What the rule derives from the facts that the last round added."""
        forms = incremental_forms(self._block, self.cycle)
        return [self._compiler.block(form, (), self._head) for form in forms]


class Program:
    """Stratified rules. Raises `NotStratifiedError` for others."""

    def __init__(self, rules: Iterable[Rule], compiler: Compiler, base: Program | None = None) -> None:
        self.rules = tuple(rules)
        self.compiler = compiler
        self.below = dependencies(self.rules)
        self.cycles = {
            name: component.predicates if component.recursive else ()
            for component in stratify(self.rules, self.below)
            for name in component.predicates
        }
        self.rules_of: dict[str, list[Rule]] = {}
        for rule in self.rules:
            self.rules_of.setdefault(rule.head.predicate, []).append(rule)
        self._base = base
        self._compiled: dict[str, list[CompiledRule]] = {}

    def revised(self, rules: Iterable[Rule]) -> Program:
        """A program of other rules that shares the compiled form of those that stay."""
        return Program(rules, self.compiler, self)

    def compiled(self, predicate: str) -> list[CompiledRule]:
        if predicate not in self._compiled:
            cycle, base = self.cycles[predicate], self._base
            known = base.compiled(predicate) if base and base.cycles.get(predicate) == cycle else []
            self._compiled[predicate] = [
                next((old for old in known if old.rule is rule), None)
                or CompiledRule(rule, cycle, self.compiler)
                for rule in self.rules_of[predicate]
            ]
        return self._compiled[predicate]

    def differences(self, other: Program) -> set[str]:
        """The predicates whose truth can differ between the two programs."""
        edited = {
            name
            for name in self.rules_of.keys() | other.rules_of.keys()
            if self.rules_of.get(name) != other.rules_of.get(name)
        }
        return edited | {name for name, below in self.below.items() if not below.isdisjoint(edited)}
