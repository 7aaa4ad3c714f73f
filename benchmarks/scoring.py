"""The judge's score of a learned domain, within limits of time and memory."""

from __future__ import annotations

import resource
import signal
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from benchmarks.judge import judge_module, replay_seconds

_MOST_SECONDS = 180
_MOST_BYTES = 4 * 2**30


@dataclass(frozen=True, slots=True)
class Score:
    exact: bool = False
    f1: float = 0.0
    trouble: str = ""  # why there is no real score, if there is none


class Judge:
    """The judge in a process of its own, which derives the truth of each suite once and keeps it."""

    def __init__(self, shared: Path, measure: str = "score") -> None:
        """The measure `score` compares derived facts, and `behaviour` what is applicable."""
        self._shared, self._measure = shared, measure
        self._process = ProcessPoolExecutor(1, get_context("spawn"))

    def score(self, suite: Path, learned: Path) -> Score:
        if not learned.stat().st_size:
            return Score(trouble="no output")
        return self._process.submit(_guarded_score, self._shared, self._measure, suite, learned).result()

    def replay_seconds(self, suite: Path) -> float:
        """The time to replay the training plans, valid and invalid, once."""
        return self._process.submit(replay_seconds, self._shared, suite, ["train", "invalid"]).result()

    def close(self) -> None:
        self._process.shutdown(cancel_futures=True)


def _guarded_score(shared: Path, measure: str, suite: Path, learned: Path) -> Score:
    judge_module(shared, measure).truth(suite)
    # Grounding cannot be interrupted, so it is left to a fork, which inherits the truth and may die.
    with ProcessPoolExecutor(1, get_context("fork")) as fork:
        try:
            return fork.submit(_score, shared, measure, suite, learned).result()
        except (BrokenProcessPool, MemoryError):
            return Score(trouble="too dear to score")
        except (ValueError, LookupError, TypeError, RuntimeError) as error:
            return Score(trouble=f"the judge cannot read it: {error}")


def _score(shared: Path, measure: str, suite: Path, learned: Path) -> Score:
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1]))
    signal.alarm(_MOST_SECONDS)
    result = judge_module(shared, measure).score(suite, learned)
    return Score(result["exact"], result["f1"])
