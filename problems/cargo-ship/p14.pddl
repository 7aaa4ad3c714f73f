(define (problem p14)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 - bay
    crate1 crate2 crate3 crate4 - crate
    drum1 - drum)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port3) (bound-for crate2 port3) (bound-for crate3 port2)
    (bound-for crate4 port3) (bound-for drum1 port2)
    (heavy crate1)
    (fragile crate1) (fragile crate3) (fragile drum1)
    (moored port1)
    (ashore crate1 port1) (ashore crate4 port2) (ashore crate3 port1)
    (on drum1 deck) (on crate2 hold1)
    (lashed drum1))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3) (delivered crate4)
    (delivered drum1))))
