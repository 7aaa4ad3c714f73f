(define (problem p02)
  (:domain cargo-ship)
  (:objects
    port1 port2 - port
    hold1 - bay
    crate1 crate2 crate3 - crate)
  (:init
    (passage port1 port2)
    (bound-for crate1 port2) (bound-for crate2 port2) (bound-for crate3 port2)
    (heavy crate3)
    (fragile crate3)
    (moored port1)
    (on crate1 hold1) (on crate2 deck) (on crate3 crate1)
    (lashed crate2))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3))))
