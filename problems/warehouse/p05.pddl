(define (problem p05)
  (:domain warehouse)
  (:objects
    a1 a2 a3 a4 a5 b1 b2 b3 b4 b5 - spot
    pallet1 pallet2 pallet3 - pallet)
  (:init
    (next a1 a2) (next a1 b1) (next a2 a1) (next a2 a3) (next a2 b2) (next a3 a2)
    (next a3 a4) (next a3 b3) (next a4 a3) (next a4 a5) (next a4 b4) (next a5 a4)
    (next a5 b5) (next b1 a1) (next b1 b2) (next b2 a2) (next b2 b1) (next b2 b3)
    (next b3 a3) (next b3 b2) (next b3 b4) (next b4 a4) (next b4 b3) (next b4 b5)
    (next b5 a5) (next b5 b4)
    (forklift-at b1) (forks-free)
    (at pallet1 a2) (at pallet2 b3) (at pallet3 b4))
  (:goal (and
    (at pallet1 a2) (at pallet2 b1))))
