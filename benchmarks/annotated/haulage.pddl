; A fleet hauls goods between sites. Chilled goods need a cooled vehicle, and bonded ones must pass customs.
(define (domain haulage)
  (:requirements :adl :derived-predicates)
  (:types site thing - object
          vehicle goods - thing
          flatbed reefer - vehicle
          dry-goods chilled-goods - goods)
  (:constants customs - site)
  (:predicates (at ?t - thing ?s - site) (aboard ?g - goods ?v - vehicle) (bonded ?g - goods)
               (off-road ?v - vehicle) (can-carry ?v - vehicle ?g - goods))

  (:derived (can-carry ?v - vehicle ?g - goods)
    (and (not (off-road ?v))
         (or (exists (?r - reefer) (= ?r ?v))
             (exists (?d - dry-goods) (= ?d ?g)))))

  (:action drive
    :parameters (?v - vehicle ?from ?to - site)
    :precondition (and (at ?v ?from) (not (off-road ?v)) (not (= ?from ?to)))
    :effect (and (not (at ?v ?from)) (at ?v ?to)
                 (forall (?g - goods)
                   (when (and (aboard ?g ?v) (= ?to customs)) (not (bonded ?g))))))

  (:action load
    :parameters (?g - goods ?v - vehicle ?s - site)
    :precondition (and (at ?g ?s) (at ?v ?s) (can-carry ?v ?g))
    :effect (and (aboard ?g ?v) (not (at ?g ?s))))

  (:action unload
    :parameters (?g - goods ?v - vehicle ?s - site)
    :precondition (and (aboard ?g ?v) (at ?v ?s) (not (bonded ?g)))
    :effect (and (at ?g ?s) (not (aboard ?g ?v)))))
