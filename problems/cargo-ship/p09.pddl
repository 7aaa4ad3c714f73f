(define (problem p09)
  (:domain cargo-ship)
  (:objects
    port1 port2 - port
    hold1 hold2 - bay
    crate1 crate2 crate3 - crate
    drum1 - drum)
  (:init
    (passage port1 port2)
    (bound-for crate1 port2) (bound-for crate2 port2) (bound-for crate3 port2)
    (bound-for drum1 port2)
    (fragile crate1)
    (moored port1)
    (ashore crate2 port1)
    (on drum1 deck) (on crate3 hold2) (on crate1 crate3)
    (lashed crate1))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3) (delivered drum1))))
