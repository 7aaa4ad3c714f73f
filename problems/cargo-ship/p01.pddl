(define (problem p01)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 - bay
    crate1 - crate
    drum1 - drum)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port2) (bound-for drum1 port2)
    (heavy crate1) (heavy drum1)
    (moored port1)
    (on drum1 hold1) (on crate1 deck)
    (lashed drum1))
  (:goal (and
    (delivered crate1) (delivered drum1))))
