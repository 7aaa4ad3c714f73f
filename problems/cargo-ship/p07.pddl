(define (problem p07)
  (:domain cargo-ship)
  (:objects
    port1 port2 - port
    hold1 - bay
    crate1 crate2 crate3 - crate
    drum1 - drum)
  (:init
    (passage port1 port2)
    (bound-for crate1 port2) (bound-for crate2 port2) (bound-for crate3 port2)
    (bound-for drum1 port2)
    (heavy crate2) (heavy drum1)
    (fragile crate2)
    (moored port1)
    (ashore drum1 port1) (ashore crate3 port1)
    (on crate2 deck) (on crate1 crate2))
  (:goal (and
    (delivered crate2) (delivered crate3) (delivered drum1))))
