"""What each learner writes for the bundled examples, byte for byte.

After a change that is meant to alter a result: `pytest tests/golden --regenerate`, and read the diff.
"""

from pathlib import Path

import pytest

EXPECTED = Path(__file__).with_name("expected")
MOVES = "--sim blocks --set form=move --set goal=clear --set blocks=3"
GRID = "domains/power-grid/reference.pddl"
CLEAR = "--sim blocks --set goal=clear --set blocks=4"


def repair(example, options=""):
    folders = f"plans/{example} --problems problems/{example} --invalid plans/{example}/invalid"
    return f"learn-derived domains/{example}/domain.pddl {folders} --format text {options} -o"


# The file of each result, and the command that writes it, run at the top of the checkout.
CASES = {
    "refine-power-grid.txt": repair("power-grid"),
    "refine-access-control.txt": repair("access-control"),
    "refine-cargo-ship.txt": repair("cargo-ship"),
    "repair-warehouse.txt": repair("warehouse").replace("learn-derived", "repair"),
    "fodrl-power-grid.txt": repair("power-grid", "--algorithm fodrl"),
    "fodrl-cargo-ship.txt": repair("cargo-ship", "--algorithm fodrl"),
    "skills-blocks.agent": f"solve {CLEAR} --episodes 10 --learn --skills",
    "skills-power-grid.agent": f"solve {GRID} problems/power-grid/p01.pddl --learn --skills",
    "imitate-blocks.agent": "imitate --sim blocks --set blocks=4 --episodes 5 -o",
    "imitate-strict-blocks.agent": "imitate --sim blocks --set blocks=3 --episodes 3 --strict -o",
    "rrl-regrow.agent": f"rrl {MOVES} --episodes 40 -o",
    "rrl-tg.agent": f"rrl {MOVES} --episodes 120 --algorithm tg --min-sample 30 -o",
    "goals-delivery.agent": "learn-goals domains/delivery/domain.pddl traces/delivery -o",
}


@pytest.mark.parametrize("name", CASES)
def test_a_learner_writes_what_it_wrote_before(name, relagent, checkout, tmp_path, monkeypatch, request):
    monkeypatch.chdir(checkout)
    result = relagent(*CASES[name].split(), tmp_path / name, "--time-limit", 10**6)
    assert result.exit_code in (0, 1), result.stderr
    written = (tmp_path / name).read_text()
    if request.config.getoption("regenerate"):
        (EXPECTED / name).write_text(written)
    assert written == (EXPECTED / name).read_text()
