(define (problem p1) (:domain post) (:objects b a - letter) (:init) (:goal (sent a)))
