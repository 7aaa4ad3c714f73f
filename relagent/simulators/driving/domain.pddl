; A vocabulary only: the simulator decides what the actions do.
; Units are feet, seconds and degrees. Offsets and angles are positive to the right.
(define (domain driving)
  (:requirements :typing :numeric-fluents)
  (:types thing amount - object
          vehicle road line junction house - thing)
  (:constants little some much - amount)
  (:predicates
    ; What is in sight.
    (self ?self - vehicle)
    (car ?car - vehicle)
    (segment ?segment - road)                   ; one direction of a street, between two intersections
    (lane-line ?lane - line)                    ; stands for the lane on its right
    (intersection ?intersection - junction)
    (building ?building - house)
    (in-segment ?vehicle - vehicle ?segment - road)
    (in-intersection ?vehicle - vehicle ?intersection - junction)
    (line-of ?lane - line ?segment - road)
    (right-of ?right - line ?lane - line)       ; the next lane to the right, in the same segment
    (leads-to ?segment - road ?intersection - junction)
    ; The goals. The task's own is perceived once it is reached.
    (driving-in-segment ?self - vehicle ?segment - road ?lane - line)
    (in-rightmost-lane ?self - vehicle ?lane - line)
    (parked ?self - vehicle ?lane - line))
  (:functions
    (speed ?self - vehicle)
    (wheel-angle ?self - vehicle)
    (offset ?lane - line)                       ; across the segment, from the car to the line
    (heading-error ?segment - road)             ; from the segment's direction to the car's
    (distance ?thing - thing)
    (angle ?thing - thing)
    (relative-velocity ?thing - thing)          ; how fast the distance grows
    (angular-velocity ?thing - thing)           ; how fast the angle grows
    ; The settings of a task, which a problem holds and no percept does.
    (scene-seed) (scene-lanes) (scene-start-lane) (scene-cars) (scene-length))
  (:action accelerate :parameters ())
  (:action brake :parameters ())
  (:action steer-left :parameters (?amount - amount))
  (:action steer-right :parameters (?amount - amount))
  (:action straighten :parameters ())
  (:action coast :parameters ()))
