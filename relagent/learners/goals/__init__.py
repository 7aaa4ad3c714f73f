"""Goal hierarchies from annotated traces: Könik and Laird (2006).

Start at `learning`, which has the main loop, and at `hierarchy`, which is what it learns.

| part | modules |
|---|---|
| the traces | `pursuits`, `episodic` (the paper's database), `outline`, `samples` |
| the paper's learner | `examples`, `theories` (covering), `search` (one clause), `bottom`, `costs` |
| past the paper | `endings` (interruptions), `preferences`, `findings` (warnings), `teaching` (reviews) |
| acting | `agent` |
| files and exports | `hierarchy_file`, `forms`, `hddl`, `hddl_stack`, `plain_rules` |

It departs from the paper in how heuristic negatives are counted (`costs`), and adds what the paper leaves
undone: preferences, the second mode, and tests on whole ranges of situations. docs/goals.md lists the rest.
"""
