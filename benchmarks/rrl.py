"""`rrl`: optimal on(a,b) from a PDDL domain alone, other domains, and query packs.

python -m benchmarks.rrl blocks|domains|packs [--names NAME...] [--seeds N]
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Usage, run_measured
from benchmarks.small_domains import DOMAINS
from relagent.agents.agent_file import read_agent
from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.cli.output import format_table
from relagent.config import read_yaml
from relagent.learners.rrl.declarations import parse_declarations
from relagent.learners.rrl.formats.tree_file import write_tree_agent
from relagent.learners.rrl.learning import rrl, rrl_learner
from relagent.learners.rrl.settings import TG, RrlSettings
from relagent.learners.rrl.tg import Grower
from relagent.pddl.reader import parse_problem, read_domain
from relagent.pddl.writer import write_problem
from relagent.simulators.blocks import Blocks
from relagent.simulators.blocks.domains import FORMS

Line = Sequence[object]

_TIME_LIMIT = 600
_TEST_SEEDS = range(10**6, 10**6 + 800)
_PAPER = Path(__file__).parents[1] / "configs" / "driessens-fixed.yaml"
_PAPER_EPISODES = {"stack": 200, "unstack": 500, "on": 5000}


def blocks(folder: Path, names: Sequence[str], seeds: int) -> Iterator[Line]:
    yield "form", "seed", "optimal", "P-tree", "seconds"
    for form in names or FORMS:
        worlds = [Blocks(count, form) for count in range(3, 11)]
        for seed in range(seeds):
            usage = _learn(_blocks_files(folder, form, seed), "--seed", str(seed))
            agent, optimal = read_agent(folder / "agent", worlds[0].domain), 0
            for task in _TEST_SEEDS:
                world = worlds[task % len(worlds)]
                world.reset(task)
                optimal += run_episode(world, agent, task, max_steps=world.fewest_steps()).solved
            share = f"{optimal / len(_TEST_SEEDS):.1%}"
            yield form, seed, share, _leaves(folder), f"{usage.seconds:.0f}"


def domains(folder: Path, names: Sequence[str], seeds: int) -> Iterator[Line]:
    """Trained on 60 problems with 1 to 3 goal objects."""
    yield "domain", "seed", "larger problems solved", "mean steps", "P-tree", "seconds"
    for name in names or ("waiter",):
        small = DOMAINS[name]
        domain, (least, most) = read_domain(small.path), small.test_sizes
        tests = [parse_problem(small.problem(size, 10**6), domain) for size in range(least, most + 1)]
        for seed in range(seeds):
            problems = [small.problem(1 + number % 3, 100 * seed + number) for number in range(60)]
            usage = _learn(_files(folder, small.path.read_text(), problems), "--seed", str(seed))
            agent, world = read_agent(folder / "agent", domain), PddlEnvironment(domain)
            episodes = [run_episode(world, agent, task=test, max_steps=2000) for test in tests]
            steps = [len(episode.steps) for episode in episodes if episode.solved]
            mean = f"{sum(steps) / max(len(steps), 1):.0f}"
            yield name, seed, f"{len(steps)}/{len(tests)}", mean, _leaves(folder), f"{usage.seconds:.0f}"


def packs(folder: Path, names: Sequence[str], seeds: int) -> Iterator[Line]:
    """The paper's table 1, with its numbers of episodes. Both ways must learn the same agent."""
    yield "goal", "blocks", "lookahead", "ratio in the tests", "ratio in all", "seconds with packs"
    cases = [(goal, count, "none", _PAPER_EPISODES[goal]) for goal in _PAPER_EPISODES for count in (3, 4, 5)]
    for goal, count, lookahead, episodes in (*cases, ("on", 5, "all", 200)):
        if names and goal not in names:
            continue
        agents, testing, whole = zip(
            *(_timed(Blocks(count, "move", goal), lookahead, episodes, way) for way in (True, False)),
            strict=True,
        )
        if agents[0] != agents[1]:
            raise SystemExit(f"packs changed what is learned for {goal} with {count} blocks")
        ratios = f"{testing[1] / testing[0]:.1f}", f"{whole[1] / whole[0]:.1f}"
        yield goal, count, lookahead, *ratios, f"{whole[0]:.1f}"


def _timed(world: Blocks, lookahead: str, episodes: int, with_packs: bool) -> tuple[str, float, float]:
    """The agent, the seconds spent on the tests of leaves, and all seconds."""
    declare = parse_declarations(read_yaml(_PAPER).value["parameters"]["declare"], world.domain)
    settings = RrlSettings(TG, min_sample=100, p_learning=episodes, lookahead=lookahead, packs=with_packs)
    learner = rrl_learner([world], (), settings, declare)
    grower, testing = learner.grower("q"), 0.0

    def examples(*arguments: object) -> object:
        nonlocal testing
        testing -= time.process_time()
        found = Grower.examples(grower, *arguments)
        testing += time.process_time()
        return found

    grower.examples = examples
    start = time.process_time()
    agent = rrl(learner, episodes).agent
    return write_tree_agent(agent), testing, time.process_time() - start


def _blocks_files(folder: Path, form: str, seed: int) -> Path:
    worlds = [Blocks(count, form) for count in (3, 4, 5)]
    tasks = [worlds[number % 3].task_for(1000 * seed + number) for number in range(150)]
    return _files(folder, FORMS[form], [write_problem(task, worlds[0].domain) for task in tasks])


def _files(folder: Path, domain: str, problems: Sequence[str]) -> Path:
    (folder / "problems").mkdir(exist_ok=True)
    (folder / "domain.pddl").write_text(domain)
    for number, text in enumerate(problems):
        (folder / "problems" / f"p{number:03}.pddl").write_text(text)
    return folder


def _learn(folder: Path, *options: str) -> Usage:
    arguments = ["rrl", str(folder / "domain.pddl"), str(folder / "problems"), "-o", str(folder / "agent")]
    return run_measured([*arguments, *options], _TIME_LIMIT, folder / "output")


def _leaves(folder: Path) -> int:
    return len(read_agent(folder / "agent").tree.leaves())


def main() -> None:
    parts: dict[str, Callable[..., Iterator[Line]]] = {f.__name__: f for f in (blocks, domains, packs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--names", nargs="*", default=(), help="forms, domains or goals")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        print(format_table(parts[arguments.part](Path(folder), arguments.names, arguments.seeds)))


if __name__ == "__main__":
    main()
