; Stowing a coaster so that its cargo arrives in one piece.
;
; Crates and drums are stacked in the bays of the ship, one of which is the open deck. Nothing stands on a
; drum. The ship sails only when it is trimmed, and each passage breaks whatever is badly stowed.
;
; Actions only move and lash cargo. What a stack does to the things in it follows from the derived rules.

(define (domain cargo-ship)
  (:requirements :strips :typing :equality :negative-preconditions :disjunctive-preconditions
                 :existential-preconditions :universal-preconditions :conditional-effects
                 :derived-predicates)

  (:types support port - object
          bay cargo - support
          crate drum - cargo)

  (:constants deck - bay)

  (:predicates
    ; The voyage and the manifest, which never change.
    (passage ?from - port ?to - port)
    (bound-for ?c - cargo ?p - port)
    (heavy ?c - cargo)
    (fragile ?c - cargo)

    ; What actions change.
    (moored ?p - port)
    (ashore ?c - cargo ?p - port)
    (on ?c - cargo ?s - support)
    (lashed ?c - cargo)
    (broken ?c - cargo)

    ; Derived.
    (above ?c - cargo ?s - support)
    (uncovered ?s - support)
    (can-bear ?s - support)
    (secured ?c - cargo)
    (at-risk ?c - cargo)
    (trimmed)
    (delivered ?c - cargo))

  (:derived (above ?c - cargo ?s - support)
    (or (on ?c ?s)
        (exists (?between - cargo)
          (and (on ?c ?between)
               (above ?between ?s)))))

  (:derived (uncovered ?s - support)
    (forall (?c - cargo)
      (not (on ?c ?s))))

  ; A drum has no flat top.
  (:derived (can-bear ?s - support)
    (and (uncovered ?s)
         (not (exists (?d - drum) (= ?d ?s)))))

  ; A lashing holds down all that is under it too.
  (:derived (secured ?c - cargo)
    (or (lashed ?c)
        (exists (?top - cargo)
          (and (above ?top ?c)
               (lashed ?top)))))

  ; The sea shifts whatever stands loose on deck ...
  (:derived (at-risk ?c - cargo)
    (and (above ?c deck)
         (not (secured ?c))))

  ; ... and weight crushes what is fragile, however far below.
  (:derived (at-risk ?c - cargo)
    (exists (?load - cargo)
      (and (fragile ?c)
           (heavy ?load)
           (above ?load ?c))))

  ; Heavy cargo needs a counterweight in another bay.
  (:derived (trimmed)
    (forall (?c - cargo ?b - bay)
      (imply (and (heavy ?c) (above ?c ?b))
             (exists (?other - bay)
               (and (not (= ?other ?b))
                    (not (uncovered ?other)))))))

  (:derived (delivered ?c - cargo)
    (exists (?p - port)
      (and (bound-for ?c ?p)
           (ashore ?c ?p)
           (not (broken ?c)))))

  ; Only a stack that stands on the ship can be built on.
  (:action load
    :parameters (?c - cargo ?s - support ?p - port)
    :precondition (and (moored ?p) (ashore ?c ?p) (can-bear ?s)
                       (forall (?other - cargo ?q - port)
                         (imply (ashore ?other ?q) (not (= ?other ?s)))))
    :effect (and (on ?c ?s) (not (ashore ?c ?p))))

  (:action unload
    :parameters (?c - cargo ?s - support ?p - port)
    :precondition (and (moored ?p) (on ?c ?s) (uncovered ?c))
    :effect (and (ashore ?c ?p) (not (on ?c ?s)) (not (lashed ?c))))

  (:action lash
    :parameters (?c - cargo ?s - support)
    :precondition (and (on ?c ?s) (not (lashed ?c)))
    :effect (lashed ?c))

  (:action sail
    :parameters (?from - port ?to - port)
    :precondition (and (moored ?from) (passage ?from ?to) (trimmed))
    :effect (and (moored ?to) (not (moored ?from))
                 (forall (?c - cargo)
                   (when (at-risk ?c) (broken ?c))))))
