; The Tower of Hanoi. A support is a disc or the foot of a peg.
(define (domain hanoi)
  (:requirements :strips :typing)
  (:types support - object disc peg - support)
  (:predicates (sits ?d - disc ?s - support) (bare ?s - support) (may-sit ?d - disc ?s - support))
  (:action shift :parameters (?d - disc ?from ?to - support)
    :precondition (and (bare ?d) (sits ?d ?from) (bare ?to) (may-sit ?d ?to))
    :effect (and (sits ?d ?to) (bare ?from) (not (sits ?d ?from)) (not (bare ?to)))))
