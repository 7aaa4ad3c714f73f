"""The agent's stack of goals as predicates, and the actions that keep them, for the HDDL form.

A goal is never twice on the stack, so its arguments identify its frame.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from relagent.agents.exports.hddl_conditions import any_of, check_declaration
from relagent.agents.exports.hddl_writer import Names
from relagent.learners.goals.hierarchy import COMPLETED, PURSUING, Hierarchy
from relagent.logic.formulas import Atom, Formula, Not, Rule, Variable, atom_over, for_some
from relagent.pddl.model import Action, Domain, Effect

Link = tuple[str | None, str]  # a parent, or None at the top, and a goal under it


class Stack:
    """`domain` has the bookkeeping, and rules that define `pursuing:` and `completed:` by it."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy, names = hierarchy, Names(hierarchy.domain)
        for goal in hierarchy.goals:
            check_declaration(goal)
        self.links = list(
            dict.fromkeys((r.under, r.head.predicate) for r in hierarchy.rules if not r.is_action)
        )
        tested = hierarchy.tested()
        titles = {link: f"{link[1]}-under-{link[0] or 'top'}" for link in self.links}
        self.active = {link: names.new(title) for link, title in titles.items()}
        self.begin = {link: names.new(f"begin-{title}") for link, title in titles.items()}
        self.end = {link: names.new(f"end-{title}") for link, title in titles.items()}
        self._completed = {
            link: names.new(f"completed-{title}")
            for link, title in titles.items()
            if COMPLETED + link[1] in tested
        }
        self._pursuing = {goal: names.new(f"pursuing-{goal}") for goal in hierarchy.goals}
        self._dropped = Atom(names.new("dropped"))  # the goal that is about to end was not completed
        self.unwinding = Atom(names.new("unwinding"))  # a goal was interrupted, and nothing has said why yet
        self.drop, self.interrupt, self.resume = (Atom(names.new(n)) for n in ("drop", "interrupt", "resume"))
        self.domain = self._domain()

    def parameters(self, link: Link) -> tuple[tuple[Variable, ...], tuple[Variable, ...]]:
        """Those of the parent and those of the goal, under names that do not clash."""
        return self._numbered(link[0], "?p"), self._numbered(link[1], "?x")

    def _numbered(self, goal: str | None, stem: str) -> tuple[Variable, ...]:
        parameters = self._hierarchy.goals[goal] if goal else ()
        return tuple(Variable(f"{stem}{number}", p.types) for number, p in enumerate(parameters, 1))

    def _domain(self) -> Domain:
        domain = self._hierarchy.domain
        predicates = {**domain.predicates, self._dropped.predicate: (), self.unwinding.predicate: ()}
        predicates |= {name: self._numbered(goal, "?x") for goal, name in self._pursuing.items()}
        for link, name in (*self.active.items(), *self._completed.items()):
            predicates[name] = sum(self.parameters(link), ())
        flags = {
            self.drop: Effect(adds=(self._dropped,), deletes=(self.unwinding,)),
            self.interrupt: Effect(adds=(self._dropped, self.unwinding)),
            self.resume: Effect(deletes=(self.unwinding,)),
        }
        actions = [action for link in self.links for action in self._actions(link)]
        actions += (Action(step.predicate, effects=(effect,)) for step, effect in flags.items())
        return replace(
            domain,
            predicates=predicates,
            rules=(*domain.rules, *self._hierarchy.concepts, *self._beliefs()),
            actions={**domain.actions, **{action.name: action for action in actions}},
        )

    def _actions(self, link: Link) -> Iterator[Action]:
        above, own = self.parameters(link)
        facts = (atom_over(self.active[link], above + own), atom_over(self._pursuing[link[1]], own))
        yield Action(self.begin[link], above + own, effects=(Effect(adds=facts),))
        done = (atom_over(self._completed[link], above + own),) if link in self._completed else ()
        effects = [
            Effect(deletes=(*facts, self._dropped)),
            Effect(condition=Not(self._dropped), adds=done, deletes=(self.unwinding,)),
        ]
        for (parent, child), name in self._completed.items():
            if parent == link[1]:
                forgotten = self._numbered(child, "?y")
                effects.append(Effect(forgotten, deletes=(atom_over(name, own + forgotten),)))
        yield Action(self.end[link], above + own, effects=tuple(effects))

    def _beliefs(self) -> Iterator[Rule]:
        for goal, name in self._pursuing.items():
            own = tuple(Variable(p.name) for p in self._numbered(goal, "?x"))
            yield Rule(atom_over(PURSUING + goal, own), own, atom_over(name, own))
            ways: list[Formula] = []
            for link, completed in self._completed.items():
                if link[1] == goal:
                    above = self.parameters(link)[0]
                    ways.append(for_some(above, atom_over(completed, above + own)))
            yield Rule(atom_over(COMPLETED + goal, own), own, any_of(ways))
