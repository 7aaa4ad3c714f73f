import shutil

from benchmarks.generators.faults import reseed, write_faults
from benchmarks.generators.suite import write_suite
from relagent.examples import find_example
from relagent.learners.mutation.detection import Detector
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain
from relagent.planning.replay import replay_all
from relagent.planning.unexplained import unexplained


def rules_by_case(suite):
    return {path.stem: frozenset(read_domain(path).rules) for path in (suite / "faults").iterdir()}


def test_seeded_faults_are_exposed_and_reseeding_gives_others(tmp_path):
    example, suite = find_example("power-grid"), tmp_path / "suite"
    for folder in (example.problems, example.plans):
        shutil.copytree(folder, suite / "train", dirs_exist_ok=True)
    shutil.move(suite / "train" / "invalid", suite / "invalid")
    shutil.copytree(suite / "train", suite / "test")
    shutil.copy(example.domain.with_name("reference.pddl"), suite / "domain.pddl")
    write_faults(suite, seed=0)
    reseed(suite, tmp_path / "again", seed=1)

    first, second = rules_by_case(suite), rules_by_case(tmp_path / "again")
    assert len(first) == 23
    assert {name for name, rules in second.items() if rules in first.values()} == {"no-rules"}
    true = read_domain(suite / "domain.pddl")
    detector = Detector(true, *load_evidence(true, suite / "train", invalid=suite / "invalid"))
    assert all(detector.objection(read_domain(path)) for path in tmp_path.glob("*/faults/*.pddl"))


def test_a_suite_from_a_folder_of_problems_fits_the_truth_and_exposes_each_fault(tmp_path, fast_downward):
    example, suite = find_example("cargo-ship"), tmp_path / "suite"
    for path in sorted(example.problems.glob("*.pddl"))[:3]:
        shutil.copy(path, tmp_path)
    write_suite(example.domain.with_name("reference.pddl"), tmp_path, suite, fast_downward, "mixed", seed=0)

    true = read_domain(suite / "domain.pddl")
    valid, invalid = load_evidence(true, suite / "train", invalid=suite / "invalid")
    assert (len(valid), len(list(suite.glob("test/*.walk")))) == (2, 3)
    assert len(invalid) >= 16
    assert unexplained(true, valid, invalid) == []
    assert [len(v.failure.unmet) for v in replay_all(true, invalid) if ".1." in v.attempt.plan.path] == [1, 1]
    faulty = {path.stem: read_domain(path) for path in suite.glob("faults/*.pddl")}
    assert all(unexplained(domain, valid, invalid) for domain in faulty.values())
    assert faulty["three-faults-0"].rules != true.rules
    assert faulty["three-faults-0"].actions != true.actions
