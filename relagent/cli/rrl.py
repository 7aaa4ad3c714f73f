"""`relagent rrl`: learn an agent by trial and error."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from relagent import (
    Learner,
    Reinforcement,
    RrlSettings,
    SavedLearner,
    read_rrl_config,
    rrl,
    rrl_learner,
    save_learner,
    write_tree_agent,
)
from relagent.budget import Budget
from relagent.cli import options
from relagent.cli.defaults import config_file
from relagent.cli.environments import WorldChoice, world_options
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.messages import explain, live_view, warn
from relagent.cli.training import Training, training_options
from relagent.config import read_section
from relagent.pddl.syntax import counted

_FIRST_CHECKPOINT, _CHECKPOINTS, _COMPARING = 1.0, 5.0, 0.5  # seconds
_BARS = " ▁▂▃▄▅▆▇█"
_CURVE = 30  # characters


@click.command("rrl")
@click.argument("paths", metavar="[DOMAIN] [PROBLEMS_DIR]", type=options.PATH, nargs=-1)
@world_options(
    "Learn in this simulator",
    "until the agent stops getting better; 2000 for tg",
    "Learn from so many tasks.",
)
@options.file("--agent", "Go on from this agent, with its settings.")
@click.option(
    "--algorithm",
    type=click.Choice(RrlSettings.ALGORITHMS),
    help="tg is the paper's, which never undoes a split.  [default: regrow]",
)
@options.count("--min-sample", "Examples that a leaf needs before it splits.  [default: 20; 400 for tg]")
@options.count("--max-steps", "Steps in one episode.  [default: 200]")
@training_options
def command(
    paths: tuple[Path, ...], where: WorldChoice, agent: Path | None, training: Training, **chosen: Any
) -> None:
    """Learn by reinforcement, with a reward of 1 at the goal. Exits with 1 if no episode earned a reward.

    The agent is saved every few seconds, with FILE.state beside it, so that --agent FILE can go on. The key
    `rrl` of a config has more settings, and adds tests on counts and other numbers.

    \b
    Example:
      relagent rrl domain.pddl problems/ --time-limit 600 -o blocks.agent
      relagent rrl domain.pddl problems/ --agent blocks.agent --episodes 1000 -o blocks.agent
      relagent rrl --sim blocks --set blocks=4 --algorithm tg -o paper.agent
    """
    training.claim_beside(".state")
    config, file = training.config, training.file
    world, problems = replace(where, episodes=None).open(paths, config)  # here --episodes goes with files too
    saved = SavedLearner(agent, world.domain) if agent else None
    source = config or (None if paths else config_file())
    section = read_section(source, "rrl") if source else None
    if section and not config:
        explain(f"using the key rrl (from {source})")
    usual, declarations = read_rrl_config(section, world.domain, (saved and saved.settings) or RrlSettings())
    if saved:
        warn(saved.notices)
        declarations = declarations.joined(saved.agent.declarations)
    given = replace(usual, **{name: value for name, value in chosen.items() if value is not None})
    learner = rrl_learner([world], problems, given, declarations, training.seed)
    if saved:
        saved.restore(learner)
    with live_view() as show:
        watch = _Watch(learner, file)
        result = rrl(learner, where.episodes, training.budget.left, lambda: show(watch.note()))
    with interrupt_postponed():
        kept = "the best agent so far is an earlier one, as the latest was not shown to be as good"
        training.cut_short(result, kept if result.kept_earlier else "this is the best agent so far")
        if file:
            save_learner(file, learner, result.agent)
            explain(f"wrote {file} and {file}.state")
        training.show(text := write_tree_agent(result.agent))
        training.report(result, _summarise(learner, result), text)
    training.exit(result, learner.progress.has_signal)


class _Watch:
    """After each episode: a checkpoint if one is due, and a line on how it is going."""

    def __init__(self, learner: Learner, file: Path | None) -> None:
        self._learner, self._file = learner, file
        self._checkpoint = Budget(_FIRST_CHECKPOINT)
        self._rewards: list[float] = []
        self._stride = 1

    def note(self) -> str:
        learner, progress = self._learner, self._learner.progress
        if self._file and self._checkpoint.expired:
            save_learner(self._file, learner, learner.safe_agent(_COMPARING))
            self._checkpoint = Budget(_CHECKPOINTS)
        if progress.episodes % self._stride == 0:
            self._rewards.append(progress.reward)
            if len(self._rewards) > _CURVE:
                self._rewards, self._stride = self._rewards[1::2], 2 * self._stride
        low, high = min([0, *self._rewards]), max([1, *self._rewards])
        curve = "".join(_BARS[round((reward - low) / (high - low) * 8)] for reward in self._rewards)
        sizes = [f"{name.upper()}-tree {len(g.tree.leaves())}" for name, g in learner.growers.items()]
        test = f", best agent solves {progress.solved}/{progress.tested}" if progress.tested else ""
        line = f"episode {progress.episodes}, reward {progress.reward:.2f}, leaves: {', '.join(sizes)}{test}"
        return f"{line}\nreward so far: {curve}"


def _summarise(learner: Learner, result: Reinforcement) -> dict[str, object]:
    """Says how it went, and returns the same for the JSON."""
    progress, agent = learner.progress, result.agent
    q_leaves, p_leaves = len(agent.q_tree.leaves()), len(agent.p_tree.leaves()) if agent.p_tree else None
    sizes = f"leaves: Q-tree {q_leaves}" + (f", P-tree {p_leaves}" if p_leaves else "")
    explain(f"{counted(progress.episodes, 'episode')}, of which {progress.goals} reached a goal; {sizes}")
    problems, most = len(learner.curriculum.problems), learner.settings.max_steps
    advice = f"try smaller problems, which random steps can solve, or more than --max-steps {most}"
    if progress.tested and not result.kept_earlier:
        among = (
            f" on the {progress.reach} smallest of {problems} problems" if progress.reach < problems else ""
        )
        explain(f"in its last test{among}, the agent solved {progress.solved} of {progress.tested} tasks")
    if not (progress.has_signal or result.interrupted):
        explain(f"no episode reached a goal, so there was nothing to learn from; {advice}", "red")
    elif not progress.goals and progress.reward <= 0 and not result.interrupted:
        explain(f"no episode reached a goal; {advice}", "yellow")
    return {
        "algorithm": learner.settings.algorithm,
        "episodes": progress.episodes,
        "goals_reached": progress.goals,
        "reward": progress.reward,
        "q_leaves": q_leaves,
        "p_leaves": p_leaves,
        "tested": progress.tested,
        "solved": progress.solved,
    }
