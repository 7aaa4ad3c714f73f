(define (domain courier)
  (:requirements :typing :negative-preconditions :derived-predicates :existential-preconditions)
  (:types parcel place)
  (:predicates (van-at ?p - place) (at ?x - parcel ?p - place) (loaded ?x - parcel) (busy))
  (:derived (busy) (exists (?x - parcel) (loaded ?x)))
  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (van-at ?from) (not (van-at ?to)))
    :effect (and (not (van-at ?from)) (van-at ?to)))
  (:action load
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (at ?x ?p) (not (busy)))
    :effect (and (not (at ?x ?p)) (loaded ?x)))
  (:action unload
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (loaded ?x))
    :effect (and (not (loaded ?x)) (at ?x ?p))))
