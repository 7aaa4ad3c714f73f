"""A person, as the expert who judges an agent's proposals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from relagent.agents.protocols import Environment
from relagent.errors import InputError, suggestion
from relagent.files import as_source
from relagent.learners.goals.hierarchy import Choice, Goals, Operator
from relagent.learners.goals.reviews import Judgement, Question
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.sexpr import Word
from relagent.pddl.syntax import Syntax, counted
from relagent.pddl.traces import fact_text
from relagent.simulators.protocol import HasView

_HELP = """\
  y or Enter   accept
  n            reject
  u            up: the goal that this stands under is wrong, or over
  s            show the state and the available actions
  q            stop, and learn from the verdicts so far
Where the agent has nothing to propose, name a goal or an action, as in: walk-to node3
Write `goal NAME ...` for a goal that is new, or that shares its name with an action."""
_VERDICTS = {"y": Judgement.ACCEPT, "n": Judgement.REJECT, "u": Judgement.UP, "q": Judgement.STOP}
_WORDS = {"yes": "y", "no": "n", "up": "u", "quit": "q", "state": "s", "help": "?", "h": "?"}
_MOST_SHOWN = 200


Ask = Callable[[str], str | None]  # from a prompt to the answer, or None at the end of the input


class Tell(Protocol):
    def __call__(self, text: str, colour: str | None = None) -> None: ...


class Person:
    def __init__(self, world: Environment, goals: Goals, ask: Ask, tell: Tell) -> None:
        self.interrupted = False
        self._world, self._ask, self._tell = world, ask, tell
        self._arities = {name: len(parameters) for name, parameters in goals.items()}

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._objects = [*domain.constants, *problem.objects]
        self._facts: set[Fact] | None = None
        self._tell(f"\n{problem.name}: {problem.goal}    (? lists the answers)", "green")

    def judge(self, question: Question, proposal: Choice) -> Judgement:
        verb = "do" if proposal.operator.is_action else "pursue"
        while (
            answer := self._read(question, f"{verb} {fact_text(proposal.fact)}? [Y/n/u/s/q]") or "y"
        ) not in _VERDICTS:
            self._tell(_HELP)
        return _VERDICTS[answer]

    def advise(self, question: Question) -> Choice | Judgement:
        while (answer := self._read(question, "which goal or action? [u/s/q]")) not in ("u", "q"):
            try:
                return self._choice(answer.replace("(", " ").replace(")", " ").split(), question)
            except InputError as error:
                self._tell(_HELP if answer == "?" else f"  {error.message}", None if answer == "?" else "red")
        return _VERDICTS[answer]

    def _choice(self, words: Sequence[str], question: Question) -> Choice:
        is_goal, actions = words[:1] == ["goal"] and len(words) > 1, self._world.domain.actions
        if not words:
            raise InputError("expected a goal or an action, found nothing")
        name, *args = words[is_goal:]
        for arg in args:
            if arg not in self._objects:
                raise InputError(f"expected an object, found '{arg}'{suggestion(arg, self._objects)}")
        if name in actions and not is_goal:
            if (step := Step(name, tuple(args))) not in question.actions():
                raise InputError(f"{step} is not available; s lists the actions that are")
            return Choice(Operator(name, is_action=True), step.args)
        if name not in self._arities and not is_goal:
            hint = suggestion(name, [*actions, *self._arities]) or f"; for a new goal, write: goal {name} ..."
            raise InputError(f"expected a goal or an action, found '{name}'{hint}")
        Syntax(as_source(name)).name(Word(name, 0, len(name)), "a goal's name")
        if self._arities.setdefault(name, len(args)) != len(args):
            raise InputError(
                f"expected {counted(self._arities[name], 'argument')} for '{name}', found {len(args)}"
            )
        if (name, *args) in question.parents:
            raise InputError("that goal is being pursued already")
        return Choice(Operator(name), tuple(args))

    def _read(self, question: Question, prompt: str) -> str:
        """The end of the input, and Ctrl-C, stop the review and keep the verdicts so far."""
        self._show_changes(question)
        path = "".join(f"{fact_text(goal)} > " for goal in question.parents)
        while True:
            try:
                line = self._ask(f"{path}{prompt} ")
            except KeyboardInterrupt:
                self.interrupted, line = True, None
            answer = "q" if line is None else line.strip().lower()
            if (answer := _WORDS.get(answer, answer)) != "s":
                return answer
            self._tell(f"  state: {_listing(sorted(question.percept.facts))}")
            self._tell(f"  actions: {_listing([(step.action, *step.args) for step in question.actions()])}")

    def _show_changes(self, question: Question) -> None:
        before, self._facts = self._facts, set(question.percept.facts)
        if before is None and isinstance(self._world, HasView):
            self._tell(self._world.view())
        elif before != self._facts:
            changing = self._world.domain.fluents
            new = [
                fact
                for fact in sorted(self._facts - (before or set()))
                if fact[0] in changing or not changing
            ]
            lost = sorted((before or set()) - self._facts)
            self._tell(
                f"  now: {_listing(new) or 'nothing new'}"
                + (f"; no longer: {_listing(lost)}" if lost else "")
            )


def _listing(facts: Sequence[Fact]) -> str:
    more = f" and {len(facts) - _MOST_SHOWN} more" * (len(facts) > _MOST_SHOWN)
    return " ".join(map(fact_text, facts[:_MOST_SHOWN])) + more
