from benchmarks import ipc, skills_ablation
from benchmarks.small_domains import DOMAINS


def test_the_ablation_switches_off_each_mechanism_and_finds_what_detours_save(tmp_path, monkeypatch):
    for limit in ("_ALL_TRAINING_SECONDS", "_TRAINING_SECONDS", "_TEST_SECONDS"):
        monkeypatch.setattr(skills_ablation, limit, 10**6)
    waiter = DOMAINS["waiter"]
    (tmp_path / "domain.pddl").write_text(waiter.path.read_text())
    for folder, sizes in (("train", (1, 1, 2, 2)), ("test", (4,))):
        (tmp_path / folder).mkdir()
        for seed, size in enumerate(sizes):
            (tmp_path / folder / f"p{seed}.pddl").write_text(waiter.problem(size, seed))
    results = skills_ablation.measure(tmp_path, [*skills_ablation.LEARNING, *skills_ablation.ACTING])
    rows = {name: row for name, *row in skills_ablation.table({"all": [results]})}
    assert rows[skills_ablation.ALL_ON] == [1, 1, "1.00"]
    assert float(rows["detours"][2]) > 1


def test_the_ipc_benchmark_samples_the_public_layout(tmp_path):
    for name in ("easy/p05", "easy/p06", "hard/p25"):
        (path := tmp_path / "testing" / f"{name}.pddl").parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    training, tests = ipc.problems_of(tmp_path)
    assert (training, list(tests)) == (tmp_path / "training" / "easy", ["easy-p05", "hard-p25"])
    assert len(ipc.problems_of(tmp_path, whole=True)[1]) == 3
