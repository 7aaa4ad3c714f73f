(define (problem p06)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 hold2 - bay
    crate1 crate2 crate3 - crate
    drum1 - drum)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port2) (bound-for crate2 port2) (bound-for crate3 port3)
    (bound-for drum1 port2)
    (heavy crate1) (heavy drum1)
    (moored port1)
    (ashore crate3 port1)
    (on crate2 hold2) (on crate1 crate2) (on drum1 hold1)
    (lashed crate1))
  (:goal (and
    (delivered crate1) (delivered crate3) (delivered drum1))))
