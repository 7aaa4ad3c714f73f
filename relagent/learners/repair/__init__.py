"""Theory revision: the cheapest edits found, of rules and actions, with which a domain explains the plans.

Start at `learner.refine`. An `edits.Edit` stays an edit, from the operator that proposes it to the report.

| part | job |
|---|---|
| `job`, `roles` | what is given, and what may be edited |
| `theory` | the domain as a list of rules, the parts of actions among them |
| `evidence/` | the plans and traces as constraints, packed to test a candidate quickly |
| `operators/` | the revision operators, which generalise or specialise at a point; the diagnosis of actions |
| `cost/` | description length, under priors over edits, rules and actions |
| `search/` | candidates, racing, the sweeps, and the version space as far as it is known |
| `revision` | all of these, put together for one body of evidence |
| `suspects` | whether an action is to blame, when only rules may change |
| `questions/` | membership queries, the oracle, and the difference of two domains |
| `report/` | each edit in words, with its cause and its rivals |

The task for rules is that of Rao et al. (2010), and the diagnosis of actions follows Lin et al. (2023, 2025).
docs/repair.md has the method and the departures.
"""
