import csv


def test_the_curve_has_the_q_tree_and_then_the_p_tree(relagent, tmp_path):
    (config := tmp_path / "unstack.yaml").write_text(
        "study: rrl\nlearners: [tg]\nseeds: 1\n"
        "tasks: [{simulator: blocks, settings: {form: move, goal: unstack}}]\n"
        "parameters: {episodes: 400, p-learning: 200, points: 2, min-sample: 100, test-tasks: 10,\n"
        "  variants: [blocks=3], test-variants: [blocks=3]}\n"
        "plots: [{measure: optimal, x: episode}]\n"
    )
    assert relagent("experiment", config, "--jobs", 1, "-o", tmp_path / "out").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines()))
    assert [(row["episode"], bool(row["p_leaves"])) for row in rows] == [("200", False), ("400", True)]
    assert float(rows[-1]["optimal"]) == 1
