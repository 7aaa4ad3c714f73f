"""A job's simulator, its variants, each written as `OPTION=VALUE ...`, and their tasks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle

from relagent.errors import InputError
from relagent.experiments.tasks import StudyTask
from relagent.simulators.protocol import HasExpert, Judges, Simulator
from relagent.simulators.registry import make

FIRST_TEST_SEED = 2**31  # training draws below it


def world_of(task: StudyTask, changes: str = "") -> Simulator:
    assert task.simulator is not None
    return make(task.simulator, {**task.settings, **_options(changes)})


def worlds_of(task: StudyTask, variants: Sequence[str], changes: str = "") -> list[Simulator]:
    """One for each variant, or the task's own if there is none."""
    return [world_of(task, f"{variant} {changes}") for variant in variants or ("",)]


def in_turn(worlds: Sequence[Simulator], first_seed: int, count: int) -> Iterator[tuple[int, Simulator]]:
    """So many tasks, each as a seed and the world whose turn it is."""
    return zip(range(first_seed, first_seed + count), cycle(worlds))


def judge_of(world: Simulator) -> Judges:
    expert = world.expert() if isinstance(world, HasExpert) else None
    if not isinstance(expert, Judges):
        raise InputError("expected a simulator whose expert judges goals, as that of 'building' does")
    return expert


def _options(text: str) -> dict[str, str]:
    pairs = [word.partition("=") for word in text.split()]
    if not all(option and value for option, _, value in pairs):
        raise InputError(f"expected a simulator's options as 'OPTION=VALUE ...', found '{text.strip()}'")
    return {option: value for option, _, value in pairs}
