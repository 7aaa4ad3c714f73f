(define (problem p09)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 s5 s6 s7 - station
    line1 line2 line3 line4 line5 line6 tie1 tie2 - line
    d1 d2 d3 d4 - district
    spare1 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s2 s3)
    (runs line3 s3 s4)
    (runs line4 s3 s5)
    (runs line5 s4 s6)
    (runs line6 s6 s7)
    (runs tie1 s3 s7)
    (runs tie2 s7 s1)
    (has-generator s1)
    (draws-from d1 s7) (draws-from d2 s6) (draws-from d3 s5) (draws-from d3 s4)
    (draws-from d4 s3) (draws-from d4 s5)
    (switched-in line1) (switched-in line3) (switched-in line4) (switched-in line5)
    (switched-in line6)
    (damaged line1)
    (tripped d1)
    (in-stock spare1))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3) (supplied d4))))
