"""The two forms of the blocks world, in PDDL."""

GRIPPER = """
(define (domain blocks-gripper)
  (:requirements :adl :derived-predicates)
  (:types block)
  (:predicates (on ?x ?y - block) (ontable ?x - block) (clear ?x - block)
               (holding ?x - block) (hand-empty)
               (above ?x ?y - block) (all-stacked) (all-unstacked))

  (:derived (above ?x ?y - block)
    (or (on ?x ?y) (exists (?z - block) (and (on ?x ?z) (above ?z ?y)))))
  (:derived (all-stacked)
    (and (hand-empty)
         (not (exists (?x ?y - block) (and (ontable ?x) (ontable ?y) (not (= ?x ?y)))))))
  (:derived (all-unstacked)
    (forall (?x - block) (ontable ?x)))

  (:action unstack
    :parameters (?x ?y - block)
    :precondition (and (on ?x ?y) (clear ?x) (hand-empty))
    :effect (and (holding ?x) (clear ?y) (not (on ?x ?y)) (not (clear ?x)) (not (hand-empty))))
  (:action stack
    :parameters (?x ?y - block)
    :precondition (and (holding ?x) (clear ?y))
    :effect (and (on ?x ?y) (clear ?x) (hand-empty) (not (holding ?x)) (not (clear ?y))))
  (:action pickup
    :parameters (?x - block)
    :precondition (and (ontable ?x) (clear ?x) (hand-empty))
    :effect (and (holding ?x) (not (ontable ?x)) (not (clear ?x)) (not (hand-empty))))
  (:action putdown
    :parameters (?x - block)
    :precondition (holding ?x)
    :effect (and (ontable ?x) (clear ?x) (hand-empty) (not (holding ?x)))))
"""

# The papers' `move` does not name where the block comes from, so its effects have to be conditional.
MOVE = """
(define (domain blocks-move)
  (:requirements :adl :derived-predicates)
  (:types block - place)
  (:constants floor - place)
  (:predicates (on ?x - block ?y - place) (clear ?x - place)
               (above ?x ?y - block) (all-stacked) (all-unstacked))

  (:derived (above ?x ?y - block)
    (or (on ?x ?y) (exists (?z - block) (and (on ?x ?z) (above ?z ?y)))))
  (:derived (all-stacked)
    (not (exists (?x ?y - block) (and (on ?x floor) (on ?y floor) (not (= ?x ?y))))))
  (:derived (all-unstacked)
    (forall (?x - block) (on ?x floor)))

  (:action move
    :parameters (?x - block ?y - place)
    :precondition (and (clear ?x) (or (clear ?y) (= ?y floor)) (not (= ?x ?y)) (not (on ?x ?y)))
    :effect (and (on ?x ?y)
                 (when (clear ?y) (not (clear ?y)))
                 (when (on ?x floor) (not (on ?x floor)))
                 (forall (?z - block) (when (on ?x ?z) (and (clear ?z) (not (on ?x ?z))))))))
"""

FORMS = {"gripper": GRIPPER, "move": MOVE}
