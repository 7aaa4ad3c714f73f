(define (domain lamps)
  (:requirements :adl :derived-predicates)
  (:types room device - object lamp - device)
  (:constants hall - room)
  (:predicates (here ?r - room) (door ?a ?b - room) (in ?d - device ?r - room) (on ?d - device)
               (worn ?d - device) (lit ?r - room))
  (:derived (lit ?r - room) (exists (?l - lamp) (and (in ?l ?r) (on ?l))))
  (:action walk
    :parameters (?a ?b - room)
    :precondition (and (here ?a) (door ?a ?b))
    :effect (and (not (here ?a)) (here ?b)))
  (:action switch-on
    :parameters (?d - device ?r - room)
    :precondition (and (here ?r) (in ?d ?r) (not (on ?d)))
    :effect (and (on ?d) (when (lit ?r) (worn ?d))))
  (:action switch-off
    :parameters (?d - device ?r - room)
    :precondition (and (here ?r) (in ?d ?r) (on ?d))
    :effect (not (on ?d))))
