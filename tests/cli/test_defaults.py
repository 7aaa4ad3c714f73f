"""Where left-out arguments come from."""

from pathlib import Path

import pytest

from relagent.cli.defaults import fill_in
from relagent.config import CONFIG_KEYS
from relagent.errors import InputError

CONFIG = "domain: d.pddl\nproblems: tasks\nplans: good\ninvalid: bad\nreference: true.pddl\n"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def filled(config=None, **named):
    given = dict.fromkeys(CONFIG_KEYS) | {key: Path(path) for key, path in named.items()}
    return {key: str(path) for key, path in fill_in(config, ["domain", "plans"], **given).items()}


def test_each_source_outranks_the_next(capsys):
    for folder in ("plans", "problems", "configs"):
        Path(folder).mkdir()
    Path("domain.pddl").touch()
    assert filled() == {"domain": "domain.pddl", "problems": "problems", "plans": "plans"}
    assert "from the current folder" in capsys.readouterr().err

    Path("configs/relagent.yaml").write_text("domain: ../a.pddl\nplans: a")
    assert filled() == {"domain": "a.pddl", "plans": "configs/a"}
    assert capsys.readouterr().err == "using domain a.pddl, plans configs/a (from configs/relagent.yaml)\n"

    Path("relagent.yaml").write_text("domain: b.pddl\nplans: b")
    assert filled()["domain"] == "b.pddl"

    Path("mine.yaml").write_text("domain: c.pddl\nplans: c")
    assert filled(Path("mine.yaml"))["domain"] == "c.pddl"


@pytest.mark.parametrize("domain", ["d.pddl", "./d.pddl", "true.pddl"])
def test_naming_the_configured_domain_keeps_the_other_defaults(domain):
    Path("relagent.yaml").write_text(CONFIG)
    assert filled(domain=domain, plans="good/")["invalid"] == "bad"


def test_a_found_config_has_no_say_about_another_domain(capsys):
    Path("relagent.yaml").write_text(CONFIG)
    assert filled(domain="other.pddl", plans="good") == {"domain": "other.pddl", "plans": "good"}
    assert capsys.readouterr().err == ""
    with pytest.raises(InputError, match=r"no plans given, and relagent\.yaml is for another domain"):
        filled(domain="other.pddl")


def test_a_named_config_serves_any_domain():
    Path("relagent.yaml").write_text(CONFIG)
    assert filled(Path("relagent.yaml"), domain="repaired.pddl")["plans"] == "good"


def test_other_plans_do_not_get_the_configured_problems():
    Path("relagent.yaml").write_text(CONFIG)
    assert filled(plans="mine") == {"domain": "d.pddl", "plans": "mine", "reference": "true.pddl"}
    assert "invalid" not in filled(problems="mine")
    assert filled(plans="good/p01.plan")["problems"] == "tasks"


def test_a_complete_call_does_not_read_the_config():
    Path("relagent.yaml").write_text("[broken")
    assert fill_in(None, ["domain"], domain=Path("d.pddl")) == {"domain": Path("d.pddl")}


def test_with_nothing_to_pick_the_error_says_where_it_looked():
    with pytest.raises(InputError, match=r"no domain given.*configs/relagent\.yaml, domain\.pddl"):
        filled()


def test_another_domain_takes_only_what_it_requires_from_the_folder():
    Path("plans").mkdir()
    Path("problems").mkdir()
    assert filled(domain="other.pddl") == {"domain": "other.pddl", "plans": "plans"}
