(define (problem p10)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 s5 s6 s7 s8 - station
    line1 line2 line3 line4 line5 line6 line7 tie1 tie2 - line
    d1 d2 d3 d4 d5 - district
    spare1 spare2 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s2 s3)
    (runs line3 s3 s4)
    (runs line4 s3 s5)
    (runs line5 s3 s6)
    (runs line6 s6 s7)
    (runs line7 s7 s8)
    (runs tie1 s2 s5)
    (runs tie2 s7 s4)
    (has-generator s1) (has-generator s7)
    (draws-from d1 s2) (draws-from d2 s6) (draws-from d2 s5) (draws-from d3 s2)
    (draws-from d4 s3) (draws-from d4 s4) (draws-from d5 s2)
    (generating s1)
    (switched-in line1) (switched-in line2) (switched-in line3) (switched-in line6)
    (switched-in line7)
    (damaged line1) (damaged line6)
    (tripped d1) (tripped d3)
    (in-stock spare1) (in-stock spare2))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3) (supplied d4) (supplied d5))))
