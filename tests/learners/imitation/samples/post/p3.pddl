(define (problem p3) (:domain post) (:objects a b c - letter) (:init (stamped a)) (:goal (sent c)))
