"""Rules that explain how the teacher reached each goal, by goal regression. Start at `learner`.

`operators` finds the routes of a domain, and `subplans` cuts a plan into what each goal needed, with a whole
journey as one step. `stages` regresses a goal through such a subplan, and `chains` gathers the results.
`rollouts` judge them, `guards` blames their failures on conditions, `practice` finds cases that the teacher
did not show, and `reduction` shortens the rules.
"""
