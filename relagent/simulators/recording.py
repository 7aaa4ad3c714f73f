"""Episodes of a simulator, as a folder that the file-based commands can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from relagent.agents.episodes import DEFAULT_MAX_STEPS, Episode
from relagent.agents.protocols import Agent, Environment
from relagent.agents.recording import record
from relagent.errors import InputError, Location
from relagent.files import file_name, make_folder, read_source, write_atomically
from relagent.pddl.plans import write_plan
from relagent.pddl.traces import write_trace
from relagent.pddl.writer import write_domain, write_problem


def record_folder(
    world: Environment, agent: Agent, seeds: Sequence[int], folder: Path, max_steps: int = DEFAULT_MAX_STEPS
) -> Iterator[Episode]:
    """Write a world's domain, and the trace, problem and plan of an episode for each seed.

    Yields each episode once its files are written. A plan is written only for one that was solved.

    Files are named after their task. They replace those of that name, and all others stay.
    """
    _write_domain(world, folder / "domain.pddl")
    names: set[str] = set()
    for seed in seeds:
        episode, trace = record(world, agent, seed, max_steps=max_steps)
        name = file_name(episode.problem.name)
        while name in names:  # a world may give all its tasks one name
            name += f"-{seed}"
        names.add(name)
        files = {folder / "traces" / f"{name}.trace": write_trace(trace, world.domain)}
        if world.has_model:
            files[folder / "problems" / f"{name}.pddl"] = write_problem(episode.problem, world.domain)
            plan = folder / "plans" / f"{name}.plan"
            plan.unlink(missing_ok=True)  # one from an earlier run would not match the new trace
            if episode.solved:
                files[plan] = write_plan(episode.steps)
        for path, text in files.items():
            _write(path, text)
        yield episode


def _write_domain(world: Environment, path: Path) -> None:
    text = write_domain(world.domain)
    if path.exists() and read_source(path).text != text:
        raise InputError(
            "another domain is already here; record into a folder of its own", Location(str(path))
        )
    _write(path, text)


def _write(path: Path, text: str) -> None:
    make_folder(path.parent)
    write_atomically(path, text)
