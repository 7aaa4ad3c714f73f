"""Learning macros from short plans for one goal at a time, as MOOSE does (Chen et al. 2026).

Macros suit a domain in which a goal takes a bounded number of steps, and recursive skills suit the others. So
macros are on trial: each new problem is rehearsed with and without them before anything is learned from it.
"""

from __future__ import annotations

from collections import deque
from random import Random

from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.macro_matching import MacroMatcher
from relagent.learners.skills.learning.lifting import macro_from
from relagent.learners.skills.learning.tuning import RehearsalResult
from relagent.learners.skills.model.actors import InModel
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Goal, Macro
from relagent.learners.skills.solver.execution import execute
from relagent.learners.skills.solver.searching import Searcher

# Some 20,000 units of work take a second.
_WORK_FOR_A_PROBLEM = 50_000
_WORK_FOR_A_GOAL = 15_000
_ROUNDS = 3  # through the goals of one problem, in different orders
_IDLE_PROBLEMS = 3  # that teach nothing, after which no shorter plan is sought where a macro works
_LONGEST = 30
_TRIALS = 10  # the latest, by which macros are judged
_CLEAR_LEAD = 3  # problems
_FEW_MACROS, _MOST_MACROS = 24, 300  # more than a few are a sign that no number of them will do
_STEPS, _WORK = 1.02, 0.7  # macros that solve no more problems may take at most these shares


class MacroTrainer:
    """Macros that the program has at the start stay in it."""

    def __init__(self, knowledge: Knowledge) -> None:
        self.macros = list(knowledge.program.macros)
        self._program, self._were_given = knowledge.program, bool(self.macros)
        self._trials: deque[tuple[RehearsalResult, RehearsalResult]] = deque(maxlen=_TRIALS)
        self._idle = 0

    @property
    def is_active(self) -> bool:
        """The trial ends once there are many macros, if the skills do well without."""
        skills_fail = 2 * sum(without.solved for _, without in self._trials) < len(self._trials)
        return len(self.macros) <= _FEW_MACROS or skills_fail or self._were_given or self._lead > 0

    @property
    def leads_clearly(self) -> bool:
        """So that the skills need not learn where the macros succeed."""
        return self._were_given or self._lead >= _CLEAR_LEAD

    @property
    def _lead(self) -> int:
        return sum(own.solved - without.solved for own, without in self._trials)

    def judge(self, own: RehearsalResult, without: RehearsalResult) -> None:
        """The macros are in the program while they solve more, or as much with far less work."""
        self._trials.append((own, without))
        both = [pair for pair in self._trials if pair[0].solved and pair[1].solved]
        is_quicker = (
            len(self.macros) < min(_FEW_MACROS, len(self._program.skills) / 2)
            and sum(a.steps - _STEPS * b.steps for a, b in both) <= 0
            and sum(a.work - _WORK * b.work for a, b in both) < 0
        )
        wins = self._were_given or self._lead > 0 or (self._lead == 0 and is_quicker)
        self._program.macros = list(self.macros) if wins else []

    def practise(self, actor: InModel, searcher: Searcher) -> None:
        """Learns from the actor's problem. A plan for all of it is left with the searcher."""
        end, random = actor.budget.work + _WORK_FOR_A_PROBLEM, Random(actor.problem.name)
        agenda = GoalAgenda(actor, None, self.macros)
        before, is_settled = self.macros, self._idle >= _IDLE_PROBLEMS
        for _ in range(_ROUNDS if len(self.macros) < _MOST_MACROS else 0):
            actor.go_back(0)
            known = self.macros
            while (ready := list(agenda.ready())) and actor.budget.work < end:
                goal = random.choice(ready)
                if not (
                    (is_settled and _by_macro(actor, agenda, goal))
                    or self._by_search(actor, agenda, goal, searcher)
                ):
                    break
            if not ready and not agenda.others:
                searcher.spare = searcher.spare or actor.without_loops()
            if self.macros is known and (ready or len(agenda.goals) < 2):
                break
        self._idle = self._idle + 1 if self.macros is before else 0

    def _by_search(self, actor: InModel, agenda: GoalAgenda, goal: Goal, searcher: Searcher) -> bool:
        """Its plan becomes a macro, if none is as short."""
        known, achieved = agenda.chooser.macros, agenda.achieved()
        goals = known.with_kindred(goal)
        plan = searcher.briefly([each.literal for each in (*goals, *achieved)], _WORK_FOR_A_GOAL)
        if plan is None or len(plan) > _LONGEST:
            return False
        new = None if known.shortest([goals], achieved, len(plan)) else macro_from(actor, sorted(goals), plan)
        if new and MacroMatcher(actor, [new]).shortest([goals], achieved):
            known.add([new])
            ends = {Macro(new.goals, new.steps[at:]) for at in range(len(plan))}
            self.macros = [*(macro for macro in self.macros if macro not in ends), new]
        actor.redo(len(actor.steps), plan)
        return True


def _by_macro(actor: InModel, agenda: GoalAgenda, goal: Goal) -> bool:
    begin, achieved, macros = len(actor.steps), agenda.achieved(), agenda.chooser.macros
    is_covered = macros.shortest([macros.with_kindred(goal)], achieved) is not None
    if is_covered and execute(actor, agenda.chooser, goal, achieved, None).achieved:
        return True
    actor.go_back(begin)
    return False
