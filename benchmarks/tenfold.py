"""Each command on a usual input and on ten times as much: the ratios of its CPU time and of its peak memory.

python -m benchmarks.tenfold [NAME...]
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from relagent.cli.output import format_table

Call = Sequence[object]

_BLOCKS = ("--sim", "blocks", "--set")


def relagent(*arguments: object) -> tuple[float, float]:
    """Seconds of CPU and kilobytes. Whatever is large is made by a child, whose memory starts at ours."""
    command = [sys.executable, "-m", "relagent", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if (code := os.waitstatus_to_exitcode(status)) not in (0, 1):
        raise SystemExit(f"exit code {code} from: {' '.join(command[3:])}")
    return used.ru_utime + used.ru_stime, used.ru_maxrss


def recorded(blocks: int, episodes: int) -> Path:
    if not (folder := Path(f"blocks-{blocks}-{episodes}")).exists():
        settings = "--set", f"blocks={blocks}", "--set", "goal=towers"
        relagent("sim", "record", "blocks", *settings, "--episodes", episodes, "-o", folder)
    return folder


def copies(example: str, times: int) -> Path:
    """A bundled example with each problem, plan and trace so many times over."""
    if not (folder := Path(f"{example}-{times}")).exists():
        relagent("examples", "copy", example, folder)
        for path in [path for path in folder.glob("*/**/*") if path.is_file()]:
            for number in range(1, times):
                shutil.copy(path, path.with_name(f"c{number}{path.name}"))
    return folder


def skills() -> Path:
    if not (path := Path("blocks.skills")).exists():
        relagent("solve", *_BLOCKS, "goal=towers", "--episodes", 30, "--learn", "--skills", path)
    return path


def on_blocks(command: str, blocks: int, episodes: int, inputs: str, *more: object) -> Call:
    folder = recorded(blocks, episodes)
    return command, folder / "domain.pddl", folder / inputs, *more


def on_example(command: str, example: str, times: int, inputs: str, *more: object) -> Call:
    folder = copies(example, times)
    return command, folder / "domain.pddl", folder / inputs, *more


def policy(rules: int) -> Path:
    header = "(define (agent long) (:format 1) (:kind policy) (:domain blocks-gripper)"
    rule = "(:rule r{} :if (and (open:on ?x ?y) (clear ?y)) :do (stack ?x ?y))"
    (path := Path(f"policy-{rules}")).write_text("\n".join([header, *map(rule.format, range(rules)), ")"]))
    return path


def sweep(seeds: int) -> Path:
    text = f"study: member\nlearners: [foil]\nparameters: {{examples: 40}}\nseeds: {seeds}\n"
    (path := Path(f"sweep-{seeds}.yaml")).write_text(text)
    return path


CASES: dict[tuple[str, str], Callable[[int], Call]] = {
    ("check", "20 problems"): lambda n: on_blocks("check", 30, 20 * n, "problems"),
    ("validate", "20 plans"): lambda n: on_blocks("validate", 30, 20 * n, "plans"),
    ("validate", "a plan for 200 blocks"): lambda n: on_blocks("validate", 200 * n, 1, "plans"),
    ("learn-derived", "12 plans"): lambda n: on_example("learn-derived", "power-grid", n, "plans"),
    ("evaluate", "12 plans"): lambda n: on_example(
        "evaluate", "power-grid", n, "plans", "--folds", 3, "--jobs", 1
    ),
    ("mutate", "12 plans"): lambda n: (
        *("mutate", copies("power-grid", n) / "reference.pddl"),
        *("--plans", copies("power-grid", n) / "plans"),
    ),
    ("solve", "200 blocks"): lambda n: on_blocks("solve", 200 * n, 1, "problems", "--skills", skills()),
    ("run", "200 blocks"): lambda n: on_blocks("run", 200 * n, 1, "problems", "--agent", skills()),
    ("imitate", "5 plans"): lambda n: on_blocks("imitate", 4, 5 * n, "plans"),
    ("rrl", "100 episodes"): lambda n: ("rrl", *_BLOCKS, "blocks=4", "--episodes", 100 * n),
    ("learn-goals", "40 traces"): lambda n: on_example("learn-goals", "delivery", n, "traces"),
    ("export", "30 rules"): lambda n: (
        *("export", policy(30 * n), "--format", "pddl"),
        *("--domain", recorded(30, 20) / "domain.pddl"),
    ),
    ("sim", "200 blocks"): lambda n: (
        "sim",
        "run",
        "blocks",
        "--set",
        f"blocks={200 * n}",
        "--set",
        "goal=towers",
    ),
    ("experiment", "3 jobs"): lambda n: ("experiment", sweep(3 * n), "--jobs", 1, "-o", f"results-{n}"),
}


def main() -> None:
    rows: list[Call] = [("command", "usual input", "seconds", "time ratio", "memory ratio")]
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        for (name, what), call in CASES.items():
            if name in sys.argv[1:] or not sys.argv[1:]:
                (seconds, memory), (later, more) = relagent(*call(1)), relagent(*call(10))
                rows.append((name, what, f"{seconds:.1f}", f"{later / seconds:.1f}", f"{more / memory:.1f}"))
                print(*rows[-1], file=sys.stderr, flush=True)
    print(format_table(rows))


if __name__ == "__main__":
    main()
