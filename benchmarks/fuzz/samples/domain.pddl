; A van carries parcels, one at a time.
(define (domain van)
  (:requirements :adl :derived-predicates :action-costs)
  (:types parcel place)
  (:constants depot - place)
  (:predicates (van-at ?p - place) (at ?x - parcel ?p - place) (in ?x - parcel) (busy))
  (:functions (total-cost) (toll ?p - place) - number)
  (:derived (busy) (exists (?x - parcel) (in ?x)))
  (:action drive
    :parameters (?to - place)
    :precondition (not (van-at ?to))
    :effect (and (van-at ?to) (increase (total-cost) (toll ?to))
                 (forall (?p - place) (when (van-at ?p) (not (van-at ?p))))))
  (:action load
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (at ?x ?p) (not (busy)))
    :effect (and (not (at ?x ?p)) (in ?x)))
  (:action unload
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (in ?x))
    :effect (and (not (in ?x)) (at ?x ?p))))
