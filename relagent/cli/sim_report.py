"""The result of `relagent sim run` and `relagent sim record`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from relagent.agents.episodes import Episode
from relagent.cli.messages import printable
from relagent.cli.output import write_json, write_result


def report(name: str, results: Sequence[tuple[int, Episode]], as_json: bool, output: Path | None) -> None:
    """Takes each episode with its seed. Exits with 1 if one is not solved."""
    solved = [len(episode.decisions) for _, episode in results if episode.solved]
    if as_json:
        episodes = [_as_json(seed, episode) for seed, episode in results]
        write_json({"simulator": name, "solved": len(solved), "episodes": episodes}, output)
    else:
        lines = [_as_line(episode) for _, episode in results]
        if len(results) > 1:
            mean = f", in {fmean(solved):.1f} steps on average" if solved else ""
            lines.append(f"{len(solved)} of {len(results)} episodes solved{mean}")
        write_result(printable("\n".join(lines)), output)
    if len(solved) < len(results):
        sys.exit(1)


def _as_line(episode: Episode) -> str:
    count = len(episode.decisions)
    steps = f"{count} step{'s' * (count != 1)}"
    if episode.solved:
        return f"{episode.problem.name}: solved in {steps}, reward {episode.reward:g}"
    causes = (episode.ending.value, episode.detail, episode.last_rule and f"last rule: {episode.last_rule}")
    return f"{episode.problem.name}: not solved after {steps}: {'; '.join(filter(None, causes))}"


def _as_json(seed: int, episode: Episode) -> dict[str, object]:
    return {
        "seed": seed,
        "task": episode.problem.name,
        "solved": episode.solved,
        "ending": episode.ending.name.lower(),
        "detail": episode.detail,
        "steps": len(episode.decisions),
        "reward": episode.reward,
        "last_rule": episode.last_rule,
        "actions": list(map(str, episode.steps)),
    }
