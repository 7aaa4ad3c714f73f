"""Any of our environments as a gymnasium `Env`. Needs the extra `gym`.

Facts and actions are rows of numbers: a name, then its objects. So the spaces are as wide as the longest
predicate or action, and nothing is grounded.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sized
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Environment, Transition, UnavailableActionError
from relagent.errors import InputError, LimitError
from relagent.extras import require
from relagent.logic.formulas import Atom, Fact, conjuncts
from relagent.pddl.model import Step

try:
    from gymnasium import Env, spaces
except ImportError:
    require("gymnasium", "gym")
    raise

Rows = NDArray[np.int64]
Observation = dict[str, NDArray[Any]]

_SEEDS = 2**31


class ActionRows(spaces.MultiDiscrete):
    """Few rows stand for an available action, so a sample with no mask is drawn from those that do."""

    available: Rows | None = None

    def sample(self, mask: Any = None, probability: Any = None) -> NDArray[Any]:
        if probability is not None:
            return super().sample(mask, probability)
        if mask is not None or self.available is None or not len(self.available):
            return super().sample(mask)
        return np.array(self.np_random.choice(self.available))


class GymEnv(Env[Any, Any]):
    """`max_objects` bounds the spaces. By default it leaves room for tasks twice as large as the first.

    An action that is not available changes nothing, and sets `info["refused"]`.
    """

    metadata = {"render_modes": ["ansi"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self, world: Environment, render_mode: str | None = None, max_objects: int | None = None
    ) -> None:
        if render_mode not in (None, "ansi"):
            raise InputError(f"expected the render mode 'ansi' or none, found '{render_mode}'")
        self.world, self.render_mode = world, render_mode
        domain = world.domain
        self._now = world.reset(0)
        given = world.problems if isinstance(world, PddlEnvironment) else ()
        most = max((len(problem.objects) for problem in given), default=2 * len(world.problem.objects))
        self._max_objects = len(domain.constants) + most if max_objects is None else max_objects
        self._facts = _Code(domain.predicates)
        self._terms = _Code(domain.functions)
        self._steps = _Code({name: action.parameters for name, action in domain.actions.items()})
        self.objects: list[str] = []  # the name for each number; 0 pads a row
        self._numbers: dict[str, int] = {}

        def table(code: _Code) -> spaces.Sequence:
            return spaces.Sequence(spaces.MultiDiscrete(code.sizes(self._max_objects)), stack=True)

        self.action_space = self._action_rows = ActionRows(self._steps.sizes(self._max_objects))
        self.observation_space = spaces.Dict(
            facts=table(self._facts),
            goal=table(self._facts),
            terms=table(self._terms),
            values=spaces.Sequence(spaces.Box(-np.inf, np.inf, (1,), np.float64), stack=True),
            actions=table(self._steps),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A seed is the world's own seed of a task. `options` may hold a `task` instead."""
        super().reset(seed=seed)
        task_seed = int(self.np_random.integers(_SEEDS)) if seed is None else seed
        now = self.world.reset(task_seed, (options or {}).get("task"))
        names = dict.fromkeys((*self.world.domain.constants, *self.world.problem.objects))
        if len(names) > self._max_objects:
            raise LimitError(f"the task has {len(names)} objects, and max_objects is {self._max_objects}")
        self.objects = ["", *names]
        self._numbers = {name: number for number, name in enumerate(self.objects)}
        atoms = (part for part in conjuncts(self.world.problem.goal) if isinstance(part, Atom))
        self._goal = self._facts.rows(((atom.predicate, *atom.args) for atom in atoms), self._numbers)
        return self._observe(now), {"solved": now.solved, "refused": False}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        now, reward, refused = self._now, 0.0, True
        if not now.ended:
            try:
                now = self.world.step(self.decode_action(action))
                reward, refused = now.reward, False
            except UnavailableActionError:
                pass
        observation = self._observe(now)
        over = now.ended or not len(observation["actions"])
        return observation, reward, over, False, {"solved": now.solved, "refused": refused}

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        if view := getattr(self.world, "view", None):
            return view()
        return "\n".join(f"({' '.join(fact)})" for fact in sorted(self._now.percept.facts))

    def encode_action(self, step: Step) -> Rows:
        return np.array(self._steps.rows([(step.action, *step.args)], self._numbers)[0])

    def decode_action(self, row: Rows) -> Step:
        if (found := self._steps.decode(row, self.objects)) is None:
            raise UnavailableActionError(f"the row {row} stands for no action")
        return Step(found[0], found[1:])

    def decode_facts(self, rows: Rows) -> list[Fact]:
        return [fact for row in rows if (fact := self._facts.decode(row, self.objects))]

    def _observe(self, now: Transition) -> Observation:
        self._now = now
        terms = sorted(now.percept.values)
        steps = () if now.ended else self.world.actions()
        available = self._steps.rows(((step.action, *step.args) for step in steps), self._numbers)
        self._action_rows.available = available
        return {
            "facts": self._facts.rows(sorted(now.percept.facts), self._numbers),
            "goal": self._goal.copy(),
            "terms": self._terms.rows(terms, self._numbers),
            "values": np.array([now.percept.values[term] for term in terms], np.float64).reshape(-1, 1),
            "actions": available.copy(),
        }


class _Code:
    """Numbers the names of one kind, in the order of the domain."""

    def __init__(self, signatures: Mapping[str, Sized]) -> None:
        self._names = list(signatures)
        self._index = {name: index for index, name in enumerate(signatures)}
        self._arities = [len(parameters) for parameters in signatures.values()]
        self._width = 1 + max(self._arities, default=0)

    def sizes(self, objects: int) -> list[int]:
        return [max(1, len(self._names)), *[objects + 1] * (self._width - 1)]

    def rows(self, facts: Iterable[Fact], numbers: Mapping[str, int]) -> Rows:
        try:
            rows = [
                [self._index[name], *(numbers[arg] for arg in args), *[0] * (self._width - 1 - len(args))]
                for name, *args in facts
                if name != "="
            ]
        except KeyError as error:
            raise InputError(f"the world uses {error}, which its domain and task do not declare") from None
        return np.array(rows, np.int64).reshape(-1, self._width)

    def decode(self, given: Rows, objects: list[str]) -> Fact | None:
        row = _whole_numbers(given)
        if np.shape(given) != (self._width,) or not 0 <= row[0] < len(self._names):
            return None
        arguments = row[1 : 1 + self._arities[row[0]]]
        if not all(0 < number < len(objects) for number in arguments):
            return None
        return (self._names[row[0]], *(objects[number] for number in arguments))


def _whole_numbers(row: Any) -> list[int]:
    """Replay buffers and networks hold rows as floats. Rounding one would hide a wrong kind of policy."""
    with suppress(TypeError, ValueError, OverflowError):
        numbers = np.ravel(row).tolist()
        if (whole := list(map(int, numbers))) == numbers:
            return whole
    raise InputError(f"expected a row of whole numbers, found {row!r}")
