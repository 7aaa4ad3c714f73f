"""Executing skills for one goal, a cycle at a time, with the paper's balance of reactivity and persistence.

Reactive: each skill on the path works on its first subgoal that does not hold, even if that held before.
Persistent: as much as possible of the last cycle's path is kept, without asking its start conditions again.
"""

from __future__ import annotations

from collections.abc import Collection, Container
from dataclasses import replace

from relagent.learners.skills.interpreter.chooser import Chooser
from relagent.learners.skills.interpreter.path_search import Protected
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.model.belief_state import Instance
from relagent.learners.skills.model.program import Goal, goal_of
from relagent.pddl.model import Step


class Interpreter:
    """`protected` has goals that others need, and that are better left standing.

    `above` has those that the problem solver is working on, through which no path may lead. With `ruts` it
    works its way out of loops and stalls, which learning would rather see.
    """

    def __init__(
        self,
        chooser: Chooser,
        goal: Goal,
        protected: Container[Goal] = (),
        above: Collection[Goal] = (),
        ruts: Ruts | None = None,
    ) -> None:
        self.goal = goal
        self.path: list[Instance] = []
        self.started: list[Instance] = []  # the part of the path that is new in this cycle
        self._chooser, self._situation = chooser, chooser.situation
        self._protected = protected
        self._above, self._ruts = above, ruts
        self._undone: set[Goal] = set()
        self.just_undone: tuple[Goal, ...] = ()  # by the step that it has just chosen
        self._acted: Instance | None = None

    def next_step(self) -> Step | None:
        """None at an impasse. The goal must not hold yet."""
        if (ruts := self._ruts) is None:
            return self._next_step()
        if (key := self._situation.key) is not None and ruts.closes_loop(key, self.goal):
            self.path.clear()
        if ruts.is_hopeless:
            return None
        if (step := self._next_step()) is None and self.goal not in ruts.troubled:
            ruts.note_trouble([self.goal])
            step = self._next_step()
        if step:
            ruts.note_turn(self.goal, self.path[-1], self.just_undone)
        return step

    def _next_step(self) -> Step | None:
        path, self.started = self.path, []
        if path and path[0].macro and (step := self._follow_macro()):
            return step
        before = len(path)
        wanted = self._keep_path()
        moved_on = len(path) < before
        if wanted is None and (step := self._act()):
            return step
        if moved_on and wanted is not None and self._rebind():
            return self._act()
        while True:
            if wanted is not None and (rest := self._survey(wanted)):
                path += rest
                self.started = rest
                return self._act()
            if not path:
                return None
            if wanted is not None and self._ruts:
                self._ruts.blocked[wanted] += 1
            wanted = path.pop().goal

    def _follow_macro(self) -> Step | None:
        """The last of its steps whose kernel holds. If there is none, the macro is left."""
        last, situation = self.path.pop(), self._situation
        for at, skill in reversed(list(enumerate(last.macro))):
            if all(situation.holds(goal_of(part, last.binding)) for part in skill.start):
                self.path.append(Instance(last.goal, skill, last.binding, (), last.macro[at:]))
                if step := self._act():
                    return step
                self.path.pop()
        return None

    def _keep_path(self) -> Goal | None:
        """Cuts the path where it leaves the first unmet subgoal. Gives the subgoal at its end, if any."""
        path = self.path
        wanted: Goal | None = self.goal
        for depth, instance in enumerate(path):
            if instance.goal != wanted:
                del path[depth:]
                break
            wanted = self._unmet(instance, path[depth + 1].goal if depth + 1 < len(path) else None)
        return wanted

    def _survey(self, goal: Goal, like: Instance | None = None) -> list[Instance] | None:
        above = {*self._above, *(instance.goal for instance in self.path)}
        is_troubled = self._ruts is not None and self.goal in self._ruts.troubled
        return self._chooser.survey(above, self._ruts, is_troubled).path([goal], self.needed(), like=like)

    def _rebind(self) -> bool:
        """When a primitive's start moves on to its next part, objects that only later parts name are chosen
        again, as the state is no longer the one that they were chosen in."""
        situation, path = self._situation, self.path
        if (
            len(path) < 2
            or not path[-2].skill.primitive
            or path[-1].goal.fact[0] not in situation.knowledge.started_by
        ):
            return False
        outer, inner = path[-2:]
        met = [goal for goal in (outer.goal, *inner.subgoals) if goal is outer.goal or situation.holds(goal)]
        fixed = {name for goal in met for name in goal.fact[1:]}
        if all(fixed.issuperset(goal.fact[1:]) for goal in inner.subgoals):
            return False
        del path[-2:]
        kept = {variable: name for variable, name in outer.binding.items() if name in fixed}
        self.started = self._survey(outer.goal, replace(outer, binding=kept)) or []
        path += self.started or (outer, inner)
        return bool(self.started)

    def needed(self) -> Protected:
        levels = {goal: n for n, instance in enumerate(self.path, 1) for goal in instance.needs}
        return Protected(self._protected, levels)

    def _unmet(self, instance: Instance, current: Goal | None) -> Goal | None:
        """A durative primitive that has begun no longer needs what made it able to start."""
        call, primitives = instance.skill.primitive, self._situation.knowledge.primitives
        if instance is self._acted and call and primitives[call.predicate].is_durative:
            return None
        unmet = [goal for goal in instance.subgoals if not self._situation.holds(goal)]
        # What the agent undid on purpose is no unexpected event. Going back for it now would never end.
        if current in unmet and self._undone.issuperset(unmet[: unmet.index(current)]):
            return current
        return unmet[0] if unmet else None

    def _act(self) -> Step | None:
        last = self.path[-1]
        primitive, starting = last.skill.primitive, last is not self._acted
        step = primitive and self._situation.action_of(primitive, last.binding, starting)
        self._acted = last if step else None
        self._undone = {goal for goal in self._undone if not self._situation.holds(goal)}
        self.just_undone = tuple(self._situation.undone_by(last.skill, last.binding))
        self._undone.update(self.just_undone)
        return step or None
