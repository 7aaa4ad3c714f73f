; Getting documents approved and published without showing secrets to contractors.
;
; Users and groups are members of groups. A group can be granted a folder or a document, and a grant on a
; folder passes down to what lies in it. A document is published once somebody has signed it off, and only
; while no contractor can read anything confidential.
;
; Actions change only memberships, grants and accounts. Who can read what follows from the derived rules.

(define (domain access-control)
  (:requirements :strips :typing :equality :negative-preconditions :disjunctive-preconditions
                 :existential-preconditions :universal-preconditions :derived-predicates)

  (:types principal resource - object
          user group - principal
          folder document - resource)

  (:constants admins - group)

  (:predicates
    ; The organisation and its files, which never change.
    (may-join ?p - principal ?g - group)
    (may-hold ?g - group ?r - resource)
    (inside ?r - resource ?f - folder)
    (restricted ?r - resource)  ; does not inherit from its folder
    (confidential ?d - document)
    (contractor ?u - user)
    (author ?u - user ?d - document)

    ; What actions change.
    (member ?p - principal ?g - group)
    (granted ?g - group ?r - resource)
    (suspended ?u - user)
    (approved ?u - user ?d - document)
    (published ?d - document)

    ; Derived.
    (belongs ?p - principal ?g - group)
    (entitled ?u - user ?r - resource)
    (can-read ?u - user ?r - resource)
    (signed-off ?d - document)
    (compliant))

  ; Groups nest.
  (:derived (belongs ?p - principal ?g - group)
    (or (member ?p ?g)
        (exists (?team - group)
          (and (member ?p ?team)
               (member ?team ?g)))))

  ; A grant serves everybody in the group ...
  (:derived (entitled ?u - user ?r - resource)
    (exists (?g - group)
      (and (granted ?g ?r)
           (belongs ?u ?g))))

  ; ... and passes down through the folders.
  (:derived (entitled ?u - user ?r - resource)
    (exists (?f - folder)
      (and (inside ?r ?f)
           (not (restricted ?r))
           (entitled ?u ?f))))

  ; Administrators need no grant, but they too can be suspended.
  (:derived (can-read ?u - user ?r - resource)
    (and (not (suspended ?u))
         (or (entitled ?u ?r)
             (belongs ?u admins))))

  ; Four eyes: an author's own approval does not count.
  (:derived (signed-off ?d - document)
    (exists (?writer - user ?reviewer - user)
      (and (author ?writer ?d)
           (approved ?reviewer ?d)
           (not (= ?writer ?reviewer)))))

  (:derived (compliant)
    (forall (?u - user ?d - document)
      (imply (and (contractor ?u) (confidential ?d))
             (not (can-read ?u ?d)))))

  (:action join
    :parameters (?p - principal ?g - group)
    :precondition (and (may-join ?p ?g) (not (member ?p ?g)))
    :effect (member ?p ?g))

  (:action leave
    :parameters (?p - principal ?g - group)
    :precondition (member ?p ?g)
    :effect (not (member ?p ?g)))

  (:action grant
    :parameters (?g - group ?r - resource)
    :precondition (and (may-hold ?g ?r) (not (granted ?g ?r)))
    :effect (granted ?g ?r))

  (:action revoke
    :parameters (?g - group ?r - resource)
    :precondition (granted ?g ?r)
    :effect (not (granted ?g ?r)))

  (:action reinstate
    :parameters (?u - user)
    :precondition (suspended ?u)
    :effect (not (suspended ?u)))

  (:action approve
    :parameters (?u - user ?d - document)
    :precondition (and (can-read ?u ?d) (not (approved ?u ?d)))
    :effect (approved ?u ?d))

  (:action publish
    :parameters (?d - document)
    :precondition (and (signed-off ?d) (compliant) (not (published ?d)))
    :effect (published ?d)))
