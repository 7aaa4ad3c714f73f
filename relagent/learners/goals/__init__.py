"""Goal hierarchies from annotated traces: Könik and Laird (2006).

Start at `learning`, which has the main loop, and at `hierarchy`, which is what it learns.

| part | modules |
|---|---|
| the traces | `regions`, `episodic` (the paper's database), `outline`, `samples` |
| the paper's learner | `examples`, `theories` (covering), `search`, `bottom`, `description_length` |
| past the paper | `endings` (interruptions), `preferences`, `findings` (warnings), `reviews` |
| the two modes in turn | `trainer`; `person` is an expert at a prompt |
| acting | `agent` |
| files and exports | `formats` |

It departs from the paper in how heuristic negatives are counted (`description_length`), and adds what the
paper leaves undone: preferences, the second mode, and tests on whole ranges of situations. docs/goals.md
lists the rest.
"""
