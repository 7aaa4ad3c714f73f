(define (problem p2) (:domain post) (:objects b a - letter) (:init) (:goal (and (sent a) (sent b))))
