(define (problem p04)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 s5 - station
    line1 line2 line3 line4 tie1 - line
    d1 d2 d3 - district
    spare1 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s2 s3)
    (runs line3 s1 s4)
    (runs line4 s3 s5)
    (runs tie1 s4 s3)
    (has-generator s1) (has-generator s4)
    (draws-from d1 s3) (draws-from d1 s4) (draws-from d2 s2) (draws-from d2 s4)
    (draws-from d3 s2)
    (generating s1)
    (switched-in line2) (switched-in line3) (switched-in line4)
    (damaged line1) (damaged line2)
    (tripped d1) (tripped d2) (tripped d3)
    (in-stock spare1))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3))))
