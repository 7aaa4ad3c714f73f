"""The variants of a job's simulator, each written as `OPTION=VALUE ...`."""

from __future__ import annotations

from collections.abc import Iterable

from relagent.errors import InputError
from relagent.experiments.tasks import StudyTask
from relagent.simulators.protocol import HasExpert, Judges, Simulator
from relagent.simulators.registry import make


def worlds_of(task: StudyTask, variants: Iterable[str], changes: str = "") -> list[Simulator]:
    """One for each variant, or the task's own if there is none."""
    assert task.simulator is not None
    return [
        make(task.simulator, {**task.settings, **_options(f"{variant} {changes}")})
        for variant in variants or ("",)
    ]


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
