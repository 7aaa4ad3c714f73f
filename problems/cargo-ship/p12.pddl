(define (problem p12)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 - bay
    crate1 crate2 crate3 crate4 crate5 - crate)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port3) (bound-for crate2 port3) (bound-for crate3 port3)
    (bound-for crate4 port2) (bound-for crate5 port3)
    (heavy crate1) (heavy crate2)
    (fragile crate1) (fragile crate3) (fragile crate4)
    (moored port1)
    (ashore crate1 port1) (ashore crate2 port1) (ashore crate3 port1)
    (ashore crate5 port1)
    (on crate4 hold1)
    (lashed crate4))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3) (delivered crate4))))
