"""A gymnasium environment, with a function from its observations to facts, as one of ours."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from relagent.agents.protocols import Percept, Transition, UnavailableActionError
from relagent.errors import InputError, suggestion
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.task import Task

if TYPE_CHECKING:
    from gymnasium import Env


class GymWorld:
    """`problem` gives the objects, the goal and the facts that never change; `facts` gives all others.

    `actions` maps each step to the action that gymnasium knows it by. If those are numbers, an `action_mask`
    in the info limits what is available. An episode is solved if the goal holds when gymnasium ends it.
    """

    has_model = False

    def __init__(
        self,
        env: Env[Any, Any],
        domain: Domain,
        problem: Problem,
        facts: Callable[[Any], Iterable[Fact]],
        actions: Mapping[Step, Any],
        values: Callable[[Any], Mapping[Fact, float]] = lambda observation: {},
        deterministic: bool = False,
    ) -> None:
        self.env, self.domain, self.problem, self.deterministic = env, domain, problem, deterministic
        self._template, self._facts, self._actions, self._values = problem, facts, actions, values
        self._task = Task(domain, replace(problem, init=()))
        self._available: list[Step] = []
        for step, action in actions.items():
            if misfit := self._task.misfit(step):
                raise InputError(f"{step} cannot stand for an action: {misfit}")
            if not env.action_space.contains(action):
                raise InputError(f"expected an action in {env.action_space} for {step}, found {action!r}")

    def reset(self, seed: int | None = None, task: Problem | None = None) -> Transition:
        if task is not None:
            raise InputError("a gymnasium environment is reset from a seed, and cannot be given a task")
        seed = seed or 0
        observation, info = self.env.reset(seed=seed % 2**64)  # gymnasium refuses a negative one
        percept = self._perceive(observation, info)
        self.problem = replace(
            self._template,
            name=f"{self._template.name}-{seed}",
            init=tuple(sorted(percept.facts)),
            function_values=percept.values,
        )
        return Transition(percept)

    def actions(self) -> Sequence[Step]:
        return self._available

    def step(self, action: Step) -> Transition:
        if action not in self._available:
            raise UnavailableActionError(f"{action} is not available")
        observation, reward, terminated, truncated, info = self.env.step(self._actions[action])
        percept = self._perceive(observation, info)
        if ended := bool(terminated or truncated):
            self._available = []
        solved = ended and self._task.model([percept.facts]).holds(self.problem.goal)
        return Transition(percept, float(reward), ended, bool(solved))

    def _perceive(self, observation: Any, info: Mapping[str, Any]) -> Percept:
        mask = info.get("action_mask")
        self._available = [step for step, action in self._actions.items() if mask is None or mask[action]]
        facts = frozenset((*self._template.init, *map(self._checked, self._facts(observation))))
        return Percept(facts, {**self._template.function_values, **self._values(observation)})

    def _checked(self, fact: Fact) -> Fact:
        predicates, objects = self.domain.predicates, self._task.objects.of()
        if fact[0] not in predicates:
            fault = f"the domain has no such predicate{suggestion(fact[0], predicates)}"
        elif len(fact) - 1 != len(predicates[fact[0]]):
            fault = f"the predicate has arity {len(predicates[fact[0]])}"
        elif unknown := [name for name in fact[1:] if name not in objects]:
            fault = f"the problem has no object {unknown[0]!r}"
        else:
            return tuple(fact)
        raise InputError(f"an observation gave the fact {fact}, but {fault}")
