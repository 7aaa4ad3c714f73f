(define (problem p02)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 - station
    line1 line2 line3 tie1 - line
    d1 d2 d3 - district
    spare1 spare2 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s1 s3)
    (runs line3 s3 s4)
    (runs tie1 s2 s3)
    (has-generator s1)
    (draws-from d1 s2) (draws-from d2 s3) (draws-from d2 s4) (draws-from d3 s3)
    (switched-in line1) (switched-in line3)
    (damaged line1) (damaged line2)
    (tripped d1) (tripped d3)
    (in-stock spare1) (in-stock spare2))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3))))
