"""`python -m benchmarks.startup`: the time of `relagent --help`, as a multiple of a bare `import click`."""

from __future__ import annotations

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

_ROUNDS = 21
_MOST = 4


def _seconds(*command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main() -> None:
    script = Path(sys.executable).with_name("relagent")
    # In turns, so that a busy spell slows both alike.
    rounds = [
        (_seconds(script, "--help"), _seconds(sys.executable, "-c", "import click")) for _ in range(_ROUNDS)
    ]
    own, bare = map(median, zip(*rounds, strict=True))
    print(f"relagent --help {own * 1000:.0f} ms, import click {bare * 1000:.0f} ms, ratio {own / bare:.2f}")
    sys.exit(own / bare >= _MOST)


if __name__ == "__main__":
    main()
