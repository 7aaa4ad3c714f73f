"""Each reader with a small sample, and with the first uses of what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from relagent.agents.agent_file import KINDS, open_agent_file
from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.trace_files import parse_trace, stream_situations
from relagent.config import read_config, read_section
from relagent.errors import InputError
from relagent.experiments.reader import read_experiment
from relagent.files import read_source
from relagent.learners.imitation.memory_file import parse_memory, write_memory
from relagent.learners.rrl.formats.config import read_rrl_config
from relagent.learners.rrl.formats.saving import SavedLearner, save_learner, state_path
from relagent.learners.rrl.learning import rrl, rrl_learner
from relagent.learners.rrl.settings import RrlSettings
from relagent.pddl.model import Domain, Problem
from relagent.pddl.plans import parse_plan, read_plan, write_plan
from relagent.pddl.reader import parse_domain, parse_problem, read_domain, read_problem
from relagent.pddl.traces import write_trace
from relagent.pddl.writer import write_domain, write_problem
from relagent.planning.task import Task, World

SAMPLES = Path(__file__).with_name("samples")


@dataclass(frozen=True)
class Reader:
    """`use` reads the file at `path` and returns, as text, what it made of it."""

    path: Path
    sample: str
    use: Callable[[Path], str]


def readers(folder: Path) -> dict[str, Reader]:
    """Their files go in `folder`."""
    domain = read_domain(SAMPLES / "domain.pddl")
    problem = read_problem(SAMPLES / "problem.pddl", domain)
    uses: dict[str, Callable[[Path], str]] = {
        "domain.pddl": _domain,
        "problem.pddl": partial(_problem, domain),
        **{f"{form}.plan": partial(_plan, domain) for form in ("steps", "log", "reply", "json")},
        "errand.trace": partial(_trace, domain),
        "stream.trace": partial(_stream, domain),
        **{f"{kind}.agent": partial(_agent, domain, problem) for kind in KINDS},
        "policy.agent.memory": lambda path: write_memory(parse_memory(read_source(path), domain)),
        "relagent.yaml": partial(_config, domain),
        "experiment.yaml": _experiment,
    }
    found = {name: Reader(folder / name, (SAMPLES / name).read_text(), use) for name, use in uses.items()}
    state = _saved_state(domain, problem, folder / "learned.agent")
    return {**found, state.name: Reader(state, state.read_text(), partial(_state, domain, problem))}


def _written_back(text: str, read: Callable[[str], object], expected: object = None) -> str:
    """What relagent writes it must read, so here a refusal is a fault."""
    try:
        again = read(text)
    except InputError as error:
        raise AssertionError(f"the output cannot be read: {error}") from error
    if expected is not None and again != expected:
        raise AssertionError("the output reads back as something else")
    return text


def _domain(path: Path) -> str:
    domain = read_domain(path)
    World(Task(domain, Problem("empty", domain.name))).applicable()
    return _written_back(write_domain(domain), parse_domain, domain)


def _problem(domain: Domain, path: Path) -> str:
    problem = read_problem(path, domain)
    PddlEnvironment(domain, [problem]).reset()
    return _written_back(write_problem(problem, domain), partial(parse_problem, domain=domain), problem)


def _plan(domain: Domain, path: Path) -> str:
    steps = read_plan(path, domain.actions).steps
    return _written_back(write_plan(steps), lambda text: parse_plan(text).steps, steps)


def _trace(domain: Domain, path: Path) -> str:
    text = write_trace(parse_trace(read_source(path), domain), domain)
    return _written_back(text, partial(parse_trace, domain=domain))


def _stream(domain: Domain, path: Path) -> str:
    lines = read_source(path).text.splitlines(keepends=True)
    return str([situation for _, situation in stream_situations(lines, domain, name=str(path))])


def _agent(domain: Domain, problem: Problem, path: Path) -> str:
    file = open_agent_file(read_source(path), domain)
    texts = [write_plan(run_episode(PddlEnvironment(domain, [problem]), file.agent(), max_steps=4).steps)]
    for form in KINDS[file.kind].forms:
        try:
            texts.append(file.export(form))
        except InputError as refusal:  # not every agent has every form
            if refusal.location is None:
                raise
        else:
            if form == "pddl":
                _written_back(texts[-1], parse_domain)
    return "\n".join(texts)


def _config(domain: Domain, path: Path) -> str:
    names = {key: value.name for key, value in read_config(path).items()}
    settings, declarations = read_rrl_config(read_section(path, "rrl"), domain, RrlSettings())
    return f"{names} {settings} {declarations.blocks()}"


def _experiment(path: Path) -> str:
    read = read_experiment(path)
    return f"{read.title} {read.dimensions} {list(read.seeds)} {read.plots} {read.paper}"


def _saved_state(domain: Domain, problem: Problem, path: Path) -> Path:
    settings = RrlSettings(min_sample=5, max_steps=8)
    learner = rrl_learner([PddlEnvironment(domain, [problem])], [problem], settings)
    save_learner(path, learner, rrl(learner, 10).agent)
    return state_path(path)


def _state(domain: Domain, problem: Problem, path: Path) -> str:
    saved = SavedLearner(path.with_suffix(""), domain)
    learner = rrl_learner([PddlEnvironment(domain, [problem])], [problem], saved.settings)
    saved.restore(learner)
    learner.episode()
    return f"{saved.settings} {learner.progress}"
