"""Learning by reinforcement from start to end: the limits, the checkpoints and the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from relagent.agents.protocols import Environment
from relagent.budget import Budget, OutOfTimeError
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.curriculum import Curriculum
from relagent.learners.rrl.declarations import Declarations
from relagent.learners.rrl.language import SplitLanguage
from relagent.learners.rrl.learner import Learner
from relagent.learners.rrl.paper import PaperLearner
from relagent.learners.rrl.regrowing import Regrower
from relagent.learners.rrl.settings import REGROW, TG, RrlSettings
from relagent.pddl.model import Problem

LEARNERS: dict[str, type[Learner]] = {REGROW: Regrower, TG: PaperLearner}
USUAL_EPISODES = {REGROW: 30_000, TG: 2_000}  # at most, where no number is given
# For comparing with the earlier agent after a cut: seconds, and a share of a long run.
_GRACE_SECONDS, _COMPARING_SHARE = 2.0, 0.05


@dataclass(frozen=True)
class Reinforcement:
    """What `rrl` gives: the agent, and whether the run was cut short."""

    agent: TreeAgent
    out_of_time: bool = False
    interrupted: bool = False
    kept_earlier: bool = False  # the latest agent was not shown to be as good as this earlier one


def rrl_learner(
    worlds: Sequence[Environment],
    problems: Sequence[Problem] = (),
    settings: RrlSettings | None = None,
    declarations: Declarations | None = None,
    seed: int = 0,
) -> Learner:
    """A new learner, for `problems` of the first world, smallest first, or for tasks that the worlds draw."""
    settings, curriculum = settings or RrlSettings(), Curriculum(worlds, problems)
    language = SplitLanguage(
        worlds[0].domain, curriculum.goals(), declarations or Declarations(), settings.lookahead
    )
    return LEARNERS[settings.algorithm](curriculum, language, settings, seed)


def rrl(
    learner: Learner,
    episodes: int | None = None,
    time_limit: float | None = None,
    after_episode: Callable[[], None] = lambda: None,
) -> Reinforcement:
    """Learn for so many more episodes, or until the learner has settled.

    A run that is cut short never gives a worse agent than the one that was restored, or given last time.
    """
    budget = Budget((time_limit or inf) * (1 - _COMPARING_SHARE if learner.keeper else 1))
    learner.curriculum.budget = budget
    if episodes is None:
        learner.progress.stale = 0
    try:
        for _ in range(USUAL_EPISODES[learner.settings.algorithm] if episodes is None else episodes):
            if episodes is None and learner.settled:
                break
            learner.episode()
            after_episode()
        agent = learner.agent(tested=not learner.settled or episodes is not None)
        learner.keep(agent)
        return Reinforcement(agent)
    except OutOfTimeError:
        return _cut_short(learner, _GRACE_SECONDS + _COMPARING_SHARE * budget.elapsed, False)
    except KeyboardInterrupt:
        return _cut_short(learner, _GRACE_SECONDS, True)
    finally:
        learner.curriculum.budget = Budget()


def _cut_short(learner: Learner, seconds: float, interrupted: bool) -> Reinforcement:
    out_of_time, latest = not interrupted, learner.agent()
    try:
        agent = learner.keeper.best(latest, seconds) if learner.keeper else latest
    except KeyboardInterrupt:
        agent, interrupted = learner.safe_agent(0), True
    if not learner.keeper:
        learner.keep(agent)
    return Reinforcement(agent, out_of_time, interrupted, kept_earlier=agent is not latest)
