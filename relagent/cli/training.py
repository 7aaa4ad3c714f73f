"""What the commands that learn an agent have in common: five options, and the way they end."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn, Protocol

import click

from relagent.budget import Budget
from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.messages import explain_cut
from relagent.cli.output import write_json, write_result
from relagent.cli.output_paths import claim_file
from relagent.files import is_stream


class _Result(Protocol):
    @property
    def interrupted(self) -> bool: ...

    @property
    def out_of_time(self) -> bool: ...


class Training:
    """One call of such a command. Its time limit has started."""

    def __init__(
        self, time_limit: float | None, seed: int, config: Path | None, as_json: bool, output: Path | None
    ) -> None:
        self.budget, self.seed, self.config, self._as_json = Budget(time_limit), seed, config, as_json
        self._output = output
        # The output, if it is one that other files can lie beside.
        self.file = None if output is None or str(output) == "-" or is_stream(output) else output

    def claim_beside(self, *endings: str) -> None:
        """Refuse at once if a file whose name adds one of these to the agent's cannot be written."""
        for ending in endings if self.file else ():
            claim_file(Path(f"{self.file}{ending}"))

    def cut_short(self, result: _Result, kept: str) -> bool:
        """Whether learning ended early. If so, the user is told why, and what was `kept`."""
        if result.interrupted or result.out_of_time:
            explain_cut(result.interrupted, kept)
        return result.interrupted or result.out_of_time

    def show(self, agent: str) -> None:
        """Print an agent that has no file, unless the JSON is going to carry it."""
        if not (self.file or self._as_json):
            write_result(agent, self._output)

    def report(self, result: _Result, summary: Mapping[str, object], agent: str) -> None:
        """Write the JSON, if it is wanted."""
        if self._as_json:
            ending = {"out_of_time": result.out_of_time, "interrupted": result.interrupted}
            write_json({**summary, **ending, **({} if self.file else {"agent": agent})})

    def exit(self, result: _Result, fine: bool = True) -> NoReturn:
        sys.exit(EXIT_INTERRUPTED if result.interrupted else 0 if fine else 1)


training_options = options.bundled(
    "training",
    Training,
    options.time_limit,
    options.seed,
    options.config,
    click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object."),
    options.output,
)
