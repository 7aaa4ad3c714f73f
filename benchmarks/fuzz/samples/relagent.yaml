# Paths start at this file's folder.
domain: domain.pddl
plans: ../plans
rrl:
  algorithm: tg
  discount: 0.9
  min-sample: 20
  packs: true
  declare: |
    (:count (stock ?p - place) (?x - parcel) (at ?x ?p))
    (:test (?p - place) (< (stock ?p) 2))
