(define (problem p03)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 - bay
    crate1 crate2 crate3 - crate)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port3) (bound-for crate2 port2) (bound-for crate3 port3)
    (heavy crate1)
    (fragile crate2) (fragile crate3)
    (moored port1)
    (ashore crate1 port2)
    (on crate2 hold1) (on crate3 deck))
  (:goal (and
    (delivered crate1) (delivered crate3))))
