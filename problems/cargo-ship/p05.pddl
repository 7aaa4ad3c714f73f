(define (problem p05)
  (:domain cargo-ship)
  (:objects
    port1 port2 port3 - port
    hold1 hold2 - bay
    crate1 crate2 crate3 crate4 - crate)
  (:init
    (passage port1 port2) (passage port2 port3)
    (bound-for crate1 port3) (bound-for crate2 port3) (bound-for crate3 port2)
    (bound-for crate4 port2)
    (heavy crate1)
    (fragile crate2)
    (moored port1)
    (on crate4 hold2) (on crate1 hold1) (on crate3 crate4) (on crate2 crate3)
    (lashed crate2))
  (:goal (and
    (delivered crate1) (delivered crate2) (delivered crate3) (delivered crate4))))
