"""Running the Fast Downward planner that the `up-fast-downward` package ships."""

from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from relagent.planning.outside_planner import fast_downward_driver

GREEDY_SEARCH = "lazy_greedy([ff()], preferred=[ff()])"
# The usual heuristic first negates every rule, which for some takes exponential time and memory.
RELAXED_SEARCH = GREEDY_SEARCH.replace("ff()", "ff(axioms=approximate_negative)")
SHORTEST_SEARCH = "astar(blind())"

_UNSOLVABLE_EXIT_CODES = (10, 11, 12)
_TIMEOUT_SECONDS = 300


class PlannerError(Exception):
    """Fast Downward refused its input or broke down. The message is the end of its log."""


@dataclass(frozen=True)
class FastDownward:
    driver: Path
    seconds: int | None = None  # of CPU time for a call, after which it raises `PlannerError`

    @classmethod
    def find(cls) -> FastDownward | None:
        """The installed planner, if there is one."""
        driver = fast_downward_driver()
        return cls(driver) if driver else None

    def translate(self, domain: Path, problem: Path) -> str:
        """The task in the planner's SAS format. Raises `PlannerError` if the PDDL is not accepted."""
        return self._run("output.sas", "--translate", domain.resolve(), problem.resolve()) or ""

    def plan(self, domain: Path, problem: Path, search: str = GREEDY_SEARCH) -> str | None:
        """The text of a plan file, or None if the problem has no plan."""
        return self._run("sas_plan", domain.resolve(), problem.resolve(), "--search", search)

    def _run(self, product: str, *arguments: str | Path) -> str | None:
        with TemporaryDirectory() as folder:
            limit = ["--overall-time-limit", f"{self.seconds}s"] if self.seconds else []
            command = [sys.executable, self.driver, *limit, *arguments]
            run = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, timeout=_TIMEOUT_SECONDS
            )
            if run.returncode in _UNSOLVABLE_EXIT_CODES:
                return None
            if run.returncode != 0:
                raise PlannerError((run.stdout + run.stderr)[-2000:])
            return (Path(folder) / product).read_text(encoding="utf-8")
