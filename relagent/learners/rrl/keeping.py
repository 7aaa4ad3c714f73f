"""The agent that learning went on from, which a run that is cut short may replace only by a better one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from relagent.agents.agent_file import open_agent_file
from relagent.budget import Budget, OutOfTimeError
from relagent.files import as_source
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.curriculum import Curriculum, TrainingTask
from relagent.learners.rrl.evaluation import Performance
from relagent.learners.rrl.formats.tree_file import read_tree_agent, write_tree_agent

_TASKS = 100
_STEPS = 200  # at least, so that short training episodes do not make all agents fail alike


class Keeper:
    """Holds the best agent so far, as text: trees go on growing, and it is tested as it would be saved."""

    def __init__(self, agent: TreeAgent, curriculum: Curriculum, max_steps: int) -> None:
        self._text, self._curriculum, self._max_steps = (
            write_tree_agent(agent),
            curriculum,
            max(max_steps, _STEPS),
        )
        self._results: dict[str, Performance] = {}  # by an agent's text, as far as it has been tested

    def best(self, rival: TreeAgent, seconds: float) -> TreeAgent:
        """The rival, if it is shown in this time to be no worse. A later call takes up an unfinished test."""
        kept, text = self._text, write_tree_agent(rival)
        if text == kept:
            return rival
        self._results = {each: self._results.get(each, Performance()) for each in (kept, text)}
        if self._holds_up(text, replace(self._curriculum, budget=Budget(seconds))):
            self._text = text
            return rival
        # Learning goes on with the declarations of the agent that is saved.
        agent = self._agent(kept)
        return replace(agent, declarations=agent.declarations.joined(rival.declarations))

    def _holds_up(self, rival: str, curriculum: Curriculum) -> bool:
        """Failures take the longest, so the test ends once the kept agent has more of them."""
        try:
            *_, ours = self._tested(rival, curriculum)
            for theirs in self._tested(self._text, curriculum):
                if theirs.failed > ours.failed:
                    return True
        except OutOfTimeError:
            return False
        return ours.score >= theirs.score

    def _tested(self, text: str, curriculum: Curriculum) -> Iterator[Performance]:
        """The running totals on each problem, and where those are few or none, on drawn tasks too."""
        agent, count = self._agent(text), len(curriculum.problems)
        tasks = [TrainingTask(curriculum.worlds[0], 0, problem) for problem in curriculum.problems]
        tasks += [curriculum.draw(Random(n)) for n in range(min(count or _TASKS, _TASKS - count))]
        yield self._results[text]
        for task in tasks[self._results[text].tasks :]:
            episode, _ = curriculum.play(task, agent, self._max_steps)
            self._results[text] = self._results[text].after(episode)
            yield self._results[text]

    def _agent(self, text: str) -> TreeAgent:
        return read_tree_agent(open_agent_file(as_source(text), self._curriculum.worlds[0].domain))
