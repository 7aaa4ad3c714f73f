"""The agent that learning went on from, which a run that is cut short may replace only by a better one."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from random import Random

from relagent.agents.agent_file import open_agent_file
from relagent.files import as_source
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.course import Course, Lesson, OutOfTimeError
from relagent.learners.rrl.tree_file import read_tree_agent, write_tree_agent

_TASKS = 100
_STEPS = 200  # at least, so that short training episodes do not make all agents fail alike

_Outcome = tuple[int, float, int]  # of one task: whether it was solved, the reward, and the steps if so


class Keeper:
    """Agents are held as text, since trees go on growing, and are tested as they would be saved."""

    def __init__(self, agent: TreeAgent, course: Course, max_steps: int) -> None:
        self._text, self._course, self._max_steps = write_tree_agent(agent), course, max(max_steps, _STEPS)
        self._outcomes: dict[str, list[_Outcome]] = {}

    def best(self, rival: TreeAgent, seconds: float) -> TreeAgent:
        """The rival, if it is shown in this time to be no worse. A later call takes up an unfinished test."""
        kept, text = self._text, write_tree_agent(rival)
        if text == kept:
            return rival
        self._outcomes = {each: self._outcomes.get(each, []) for each in (kept, text)}
        if self._holds_up(text, replace(self._course, deadline=time.monotonic() + seconds)):
            self._text = text
            return rival
        # Learning goes on with the declarations of the agent that is saved.
        agent = self._agent(kept)
        return replace(agent, declarations=agent.declarations.joined(rival.declarations))

    def _holds_up(self, rival: str, course: Course) -> bool:
        """Failures take the longest, so the test ends once the kept agent has more of them."""
        theirs: list[_Outcome] = []
        try:
            ours = list(self._tested(rival, course))
            spare = sum(not solved for solved, _, _ in ours)
            for outcome in self._tested(self._text, course):
                theirs.append(outcome)
                if (spare := spare - (not outcome[0])) < 0:
                    return True
        except OutOfTimeError:
            return False
        return _total(ours) >= _total(theirs)

    def _tested(self, text: str, course: Course) -> Iterator[_Outcome]:
        """On each problem, and where those are few or none, on drawn tasks too."""
        agent, outcomes, count = self._agent(text), self._outcomes[text], len(course.problems)
        lessons = [Lesson(course.worlds[0], 0, problem) for problem in course.problems]
        lessons += [course.draw(Random(n)) for n in range(min(count or _TASKS, _TASKS - count))]
        yield from outcomes
        for lesson in lessons[len(outcomes) :]:
            episode, _ = course.play(lesson, agent, self._max_steps)
            outcomes.append((episode.solved, episode.reward, -len(episode.steps) * episode.solved))
            yield outcomes[-1]

    def _agent(self, text: str) -> TreeAgent:
        return read_tree_agent(open_agent_file(as_source(text), self._course.worlds[0].domain))


def _total(outcomes: list[_Outcome]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*outcomes, strict=True)))
