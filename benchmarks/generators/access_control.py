"""Random problems of the `access-control` domain: nested teams, a tree of folders, and drafts to publish."""

from __future__ import annotations

from random import Random

from benchmarks.generators.families import Family
from benchmarks.generators.fast_downward import GREEDY_SEARCH
from benchmarks.generators.problem_text import problem_text


def make_problem(name: str, size: int, random: Random) -> str:
    """The text of a problem with `size` users, three at least. It may have no plan."""
    users = [f"u{number}" for number in range(1, size + 1)]
    teams = [f"team{number}" for number in range(1, 3 + size // 2)]
    folders = [f"folder{number}" for number in range(1, 2 + size // 2)]
    documents = [f"doc{number}" for number in range(1, 2 + size // 2)]

    def some(items: list[str], share: float) -> list[str]:
        return [item for item in items if random.random() < share]

    def nested(items: list[str]) -> list[str]:
        """Each item under one of the last two before it, which gives deep trees."""
        return [f"{items[i]} {items[max(0, i - random.choice((1, 1, 1, 2)))]}" for i in range(1, len(items))]

    joinable = nested(teams)
    joinable += [
        f"{user} {team}" for user in users for team in random.sample(teams[-3:], random.choice((1, 1, 2)))
    ]
    joinable += some([f"{random.choice(users)} admins", f"{random.choice(teams[1:])} admins"], 0.3)
    contents = nested(folders) + [f"{document} {random.choice(folders)}" for document in documents]
    restricted = some([*folders[1:], *documents], 0.25)
    holdable = [f"{teams[0]} {folders[0]}"]
    holdable += [f"{random.choice(teams)} {item}" for item in (*restricted, random.choice(folders[1:]))]
    holdable = list(dict.fromkeys(holdable))
    authors = {document: random.choice(users) for document in documents}
    own_approvals = some([f"{user} {document}" for document, user in authors.items()], 0.35)

    init = {
        "may-join": joinable,
        "may-hold": holdable,
        "inside": contents,
        "restricted": restricted,
        "confidential": random.sample(documents, 1 + len(documents) // 3),
        "contractor": random.sample(users, 1 + size // 5),
        "author": [f"{user} {document}" for document, user in authors.items()],
        "member": some(joinable, 0.7),
        "granted": some(holdable, 0.7),
        "suspended": some(users, 0.3),
        "approved": own_approvals,
    }
    # The goals concern different users, each of whom can leave every group. So they never conflict, which
    # the planner could prove only by visiting all states.
    *readers, outsider = random.sample(users, 3)
    goal = [
        [f"(published {document})" for document in random.sample(documents, 2)],
        [f"(can-read {user} {random.choice([*folders, *documents])})" for user in readers],
        [f"(not (can-read {outsider} {random.choice(documents)}))"],
        [] if set(readers).intersection(init["contractor"]) else ["(compliant)"],
    ]
    objects = {"user": users, "group": teams, "folder": folders, "document": documents}
    facts = [[f"({predicate} {args})" for args in rows] for predicate, rows in init.items()]
    return problem_text(name, "access-control", objects, facts, goal)


FAMILY = Family(
    "access-control",
    make_problem,
    training_sizes=(3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6),
    test_sizes=(7, 7, 8, 8, 9, 10, 11, 12),
    training_search=GREEDY_SEARCH,
    failing_plans=8,
    probes_faults=True,
)
