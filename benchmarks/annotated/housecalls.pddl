; A fitter repairs appliances in people's homes, each with a tool from the rack at the base.
(define (domain housecalls)
  (:requirements :strips :typing :conditional-effects)
  (:types address appliance tool)
  (:predicates (fitter-at ?a - address) (base ?a - address)
               (installed ?m - appliance ?a - address) (needs ?m - appliance ?t - tool)
               (looking-at ?m - appliance) (working ?m - appliance)
               (racked ?t - tool) (has ?t - tool) (bag-empty))
  (:action cycle
    :parameters (?from ?to - address)
    :precondition (fitter-at ?from)
    :effect (and (not (fitter-at ?from)) (fitter-at ?to)
                 (forall (?m - appliance) (when (looking-at ?m) (not (looking-at ?m))))))
  (:action examine
    :parameters (?m - appliance ?a - address)
    :precondition (and (fitter-at ?a) (installed ?m ?a))
    :effect (looking-at ?m))
  (:action unrack
    :parameters (?t - tool ?a - address)
    :precondition (and (fitter-at ?a) (base ?a) (racked ?t) (bag-empty))
    :effect (and (has ?t) (not (racked ?t)) (not (bag-empty))))
  (:action rack
    :parameters (?t - tool ?a - address)
    :precondition (and (fitter-at ?a) (base ?a) (has ?t))
    :effect (and (racked ?t) (bag-empty) (not (has ?t))))
  (:action repair
    :parameters (?m - appliance ?t - tool ?a - address)
    :precondition (and (fitter-at ?a) (installed ?m ?a) (needs ?m ?t) (has ?t))
    :effect (working ?m)))
