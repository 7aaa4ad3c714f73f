"""A small domain that uses every supported feature, with a problem and a plan."""

DOMAIN = """\
; A greenhouse whose beds are watered through pipes.
(define (domain Greenhouse)
  (:requirements :adl :typing :derived-predicates :action-costs)
  (:types Tank Bed - Node
          Tool)
  (:constants Cistern - Tank)
  (:predicates (Pipe ?from ?to - Node)
               (Open ?n - Node)
               (Full ?t - Tank)
               (Weeded ?b - Bed)
               (Wet ?n - Node)   ; derived
               (Thriving ?b - Bed))
  (:functions (total-cost) - number)

  ; Water starts in a full tank ...
  (:derived (Wet ?t - Tank)
    (Full ?t))

  ; ... and runs downhill.
  (:derived (Wet ?n - Node)
    (exists (?m - Node)
      (and (Pipe ?m ?n)  ; from above
           (Open ?m)
           ; the recursion
           (Wet ?m))))

  (:derived (Thriving ?b - Bed)
    (or (and (Wet ?b) (Weeded ?b))
        (forall (?t - Tank) (imply (Pipe ?t ?b) (not (= ?t Cistern))))))

  (:action turn
    :parameters (?n - Node)
    :precondition (not (Open ?n))
    :effect (and (Open ?n) (increase (total-cost) 2)))

  (:action weed
    :parameters ()
    :precondition (Full Cistern)
    :effect (forall (?b - Bed) (when (Wet ?b) (Weeded ?b)))))
"""

PROBLEM = """\
(define (problem spring) (:domain greenhouse)
  (:objects leeks beans - bed hoe - tool)
  (:init (full cistern) (pipe cistern leeks) ; the main line
         (pipe leeks beans) (= (total-cost) 0))
  (:goal (and (thriving leeks) (weeded beans)))
  (:metric minimize (total-cost)))
"""

PLAN = "(turn cistern)\n(turn leeks)\n(weed)\n"


def small_domain(sections):
    return f"""(define (domain d) (:requirements :adl :derived-predicates)
(:types t u) (:constants c - t) (:predicates (p ?x) (q ?x - t) (r ?x ?y) (s))
{sections})"""
