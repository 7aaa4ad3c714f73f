; A doorway is two doors, one in each room. A node is a place to stand: before a door, or in a corner.
(define (domain building)
  (:requirements :typing :negative-preconditions :existential-preconditions :conditional-effects
                 :derived-predicates)
  (:types room door node item route)
  (:predicates
    ; What changes.
    (current-room ?room - room)
    (at-node ?node - node)
    (holding ?item - item)
    (contains ?room - room ?item - item)
    (item-node ?item - item ?node - node)
    ; The map.
    (room-door ?room - room ?door - door)
    (room-node ?room - room ?node - node)
    (door-node ?door - door ?node - node)
    (connected-door ?door - door ?other - door)
    ; One route for each ordered pair of rooms stands for all the ways between them with the fewest doors.
    (path ?room - room ?path - route)
    (destination ?path - route ?room - room)
    (pathdoor ?path - route ?door - door)      ; a door of the first room by which such a way leaves it
    ; Derived.
    (pathnode ?path - route ?node - node)
    (connected-node ?node - node ?other - node)
    (at-door ?door - door)
    (at-pathdoor ?path - route))

  (:derived (pathnode ?path - route ?node - node)
    (exists (?door - door) (and (pathdoor ?path ?door) (door-node ?door ?node))))
  (:derived (connected-node ?node - node ?other - node)
    (exists (?near ?far - door)
      (and (door-node ?near ?node) (connected-door ?near ?far) (door-node ?far ?other))))
  (:derived (at-door ?door - door)
    (exists (?node - node) (and (at-node ?node) (door-node ?door ?node))))
  (:derived (at-pathdoor ?path - route)
    (exists (?door - door) (and (at-door ?door) (pathdoor ?path ?door))))

  (:action walk-to
    :parameters (?node - node)
    :precondition (and (exists (?room - room) (and (current-room ?room) (room-node ?room ?node)))
                       (not (at-node ?node)))
    :effect (and (forall (?here - node) (when (at-node ?here) (not (at-node ?here))))
                 (at-node ?node)))

  (:action step-through
    :parameters (?door - door)
    :precondition (at-door ?door)
    :effect (and (forall (?room - room ?node - node)
                   (when (and (room-door ?room ?door) (door-node ?door ?node))
                         (and (not (current-room ?room)) (not (at-node ?node)))))
                 (forall (?far - door ?room - room ?node - node)
                   (when (and (connected-door ?door ?far) (room-door ?room ?far) (door-node ?far ?node))
                         (and (current-room ?room) (at-node ?node))))))

  (:action pick-up
    :parameters (?item - item)
    :precondition (exists (?node - node) (and (at-node ?node) (item-node ?item ?node)))
    :effect (and (forall (?room - room ?node - node)
                   (when (and (contains ?room ?item) (item-node ?item ?node))
                         (and (not (contains ?room ?item)) (not (item-node ?item ?node)))))
                 (holding ?item))))
