import shutil

from benchmarks.generators.faults import reseed, write_faults
from relagent.examples import find_example
from relagent.learners.mutation.detection import Detector
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain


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
