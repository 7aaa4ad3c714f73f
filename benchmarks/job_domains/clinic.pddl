; A nurse spends each day in one village, and sees everyone who is there on that day.
(define (domain clinic)
  (:requirements :adl)
  (:types patient day village)
  (:predicates (stays ?p - patient ?d - day ?v - village) (unspent ?d - day) (seen ?p - patient))
  (:action call :parameters (?d - day ?v - village)
    :precondition (unspent ?d)
    :effect (and (not (unspent ?d)) (forall (?p - patient) (when (stays ?p ?d ?v) (seen ?p))))))
