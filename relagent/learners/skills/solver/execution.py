"""Running the interpreter until a goal holds, or until it is clear that the skills will not get there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Container
from dataclasses import dataclass, field

from relagent.learners.skills.interpreter.chooser import THOROUGH, Chooser
from relagent.learners.skills.interpreter.cycle import Interpreter
from relagent.learners.skills.interpreter.ruts import VISITS, Ruts
from relagent.learners.skills.learning.experience import Experience, Use
from relagent.learners.skills.model.actors import Actor, InModel
from relagent.learners.skills.model.program import Goal, Skill
from relagent.pddl.model import Step

_OTHER_CHOICES = 8


@dataclass
class Execution:
    achieved: bool = False
    looped: bool = False
    skill: Skill | None = None  # the first that was tried for the goal itself
    objects: set[frozenset[str]] = field(default_factory=set)  # of each instance tried for the goal itself
    moves: list[tuple[Step, list[Use]]] = field(default_factory=list)  # with the path that chose each


def execute(
    actor: Actor,
    chooser: Chooser,
    goal: Goal,
    protected: Container[Goal],
    experience: Experience | None,
    above: Collection[Goal] = (),
    detour: Callable[[Interpreter, Step], Step] = lambda interpreter, step: step,
    ruts: Ruts | None = None,
) -> Execution:
    """`experience` is told of the skills that worked. `detour` may put another step before the chosen one."""
    interpreter, run = Interpreter(chooser, goal, protected, above, ruts), Execution()
    visits: Counter[int | None] = Counter()
    uses: list[Use] = []
    is_detour = False
    while not actor.holds(goal):
        visits[actor.key] += not is_detour  # none is taken twice, so they make no loop
        run.looped = not ruts and actor.key is not None and visits[actor.key] >= VISITS
        if run.looped or (step := interpreter.next_step()) is None:
            run.looped |= bool(ruts and ruts.is_hopeless)
            return run
        run.skill = run.skill or interpreter.path[0].skill
        run.objects.add(frozenset(interpreter.path[0].binding.values()))
        meant, step = step, detour(interpreter, step)
        is_detour = step != meant
        if experience and not interpreter.path[0].macro:
            kept = len(interpreter.path) - len(interpreter.started)
            facts = experience.snapshot(actor) if interpreter.started else None
            uses = uses[:kept] + [Use(i.skill, i.binding, facts) for i in interpreter.started]
            run.moves.append((step, uses))
        actor.tick()
        actor.do(step)
    if experience:
        for use in {id(use): use for _, path in run.moves for use in path}.values():
            experience.worked(use, actor)
    run.achieved = True
    return run


def execute_otherwise(
    actor: InModel, goal: Goal, protected: set[Goal], begin: int, failed: Execution
) -> Execution:
    """Backtracks after a stall: runs the skills again from step `begin`, barring the objects that failed.

    It is not used while learning, which needs the failure.
    """
    steps, chooser, run = actor.steps[begin:], Chooser(actor, THOROUGH), failed
    for _ in range(_OTHER_CHOICES):
        chooser.shunned.update((goal, objects) for objects in run.objects)
        actor.go_back(begin)
        if (run := execute(actor, chooser, goal, protected, None)).achieved:
            return run
        if not run.objects:
            break
    actor.redo(begin, steps)
    return failed
