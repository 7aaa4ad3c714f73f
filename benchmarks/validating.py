"""How long `relagent validate` takes on a suite's test plans, start-up included, beside the judge.

python -m benchmarks.validating ../shared
"""

import subprocess
import sys
import time
from pathlib import Path

from benchmarks.judge import replay_seconds


def main(shared: Path) -> None:
    for suite in sorted(path for path in (shared / "derived").iterdir() if path.is_dir()):
        command = [
            sys.executable,
            "-m",
            "relagent",
            "validate",
            str(suite / "domain.pddl"),
            str(suite / "test"),
        ]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        ours, theirs = time.perf_counter() - start, replay_seconds(shared, suite, ["test"])
        print(f"{suite.name}: {ours:.2f} s, the judge {theirs:.2f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
