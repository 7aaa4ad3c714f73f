(define (problem p08)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 - bay
    crate1 crate2 crate3 - crate
    drum1 - drum)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port3) (bound-for crate2 port2) (bound-for crate3 port2)
    (bound-for drum1 port3)
    (heavy crate2) (heavy drum1)
    (fragile crate1)
    (moored port1)
    (ashore crate1 port2)
    (on crate2 hold1) (on drum1 deck) (on crate3 crate2))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3) (delivered drum1))))
