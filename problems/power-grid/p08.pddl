(define (problem p08)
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
    (runs line4 s4 s5)
    (runs line5 s5 s6)
    (runs line6 s4 s7)
    (runs tie1 s7 s6)
    (runs tie2 s4 s2)
    (has-generator s1)
    (draws-from d1 s5) (draws-from d1 s7) (draws-from d2 s7) (draws-from d2 s3)
    (draws-from d3 s4) (draws-from d4 s6) (draws-from d4 s3)
    (generating s1)
    (switched-in line1) (switched-in line3) (switched-in line4) (switched-in line5)
    (damaged line3)
    (tripped d1) (tripped d3) (tripped d4)
    (in-stock spare1))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3) (supplied d4)
    (not (damaged line3)))))
