domain: grid/domain.pddl
problems: grid/problems
plans: grid/plans
invalid: grid/plans/invalid
reference: grid/reference.pddl
rrl:
  algorithm: tg
  min-sample: 20
  declare: |
    (:derived (raised ?x - block) (not (on ?x floor)))
