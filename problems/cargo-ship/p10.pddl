(define (problem p10)
  (:domain cargo-ship)
  (:objects
    port1 port2 - port
    hold1 hold2 - bay
    crate1 crate2 crate3 crate4 - crate
    drum1 - drum)
  (:init
    (passage port1 port2)
    (bound-for crate1 port2) (bound-for crate2 port2) (bound-for crate3 port2)
    (bound-for crate4 port2) (bound-for drum1 port2)
    (heavy crate4)
    (fragile crate2) (fragile crate3) (fragile crate4)
    (moored port1)
    (ashore crate3 port1)
    (on crate1 hold1) (on drum1 hold2) (on crate2 deck) (on crate4 crate2)
    (lashed crate1) (lashed crate4))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate4) (delivered drum1))))
