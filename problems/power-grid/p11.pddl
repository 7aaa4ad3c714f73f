(define (problem p11)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 s5 s6 s7 s8 - station
    line1 line2 line3 line4 line5 line6 line7 tie1 tie2 - line
    d1 d2 d3 d4 d5 - district
    spare1 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s1 s3)
    (runs line3 s1 s4)
    (runs line4 s3 s5)
    (runs line5 s5 s6)
    (runs line6 s5 s7)
    (runs line7 s6 s8)
    (runs tie1 s1 s8)
    (runs tie2 s6 s1)
    (has-generator s1)
    (draws-from d1 s8) (draws-from d1 s4) (draws-from d2 s5) (draws-from d3 s6)
    (draws-from d3 s8) (draws-from d4 s8) (draws-from d5 s3) (draws-from d5 s6)
    (switched-in line1) (switched-in line2) (switched-in line3) (switched-in line4)
    (switched-in line5) (switched-in line6) (switched-in line7)
    (damaged line2)
    (tripped d1) (tripped d3) (tripped d5)
    (in-stock spare1))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3) (supplied d4) (supplied d5)
    (not (damaged line2)))))
