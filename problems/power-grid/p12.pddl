(define (problem p12)
  (:domain power-grid)
  (:objects
    s1 s2 s3 s4 s5 s6 s7 s8 s9 - station
    line1 line2 line3 line4 line5 line6 line7 line8 tie1 tie2 - line
    d1 d2 d3 d4 d5 - district
    spare1 - spare)
  (:init
    (runs line1 s1 s2)
    (runs line2 s1 s3)
    (runs line3 s1 s4)
    (runs line4 s3 s5)
    (runs line5 s4 s6)
    (runs line6 s5 s7)
    (runs line7 s6 s8)
    (runs line8 s6 s9)
    (runs tie1 s4 s5)
    (runs tie2 s8 s5)
    (has-generator s1) (has-generator s9)
    (draws-from d1 s3) (draws-from d2 s9) (draws-from d3 s2) (draws-from d3 s5)
    (draws-from d4 s7) (draws-from d5 s7)
    (generating s1)
    (switched-in line1) (switched-in line4) (switched-in line5) (switched-in line6)
    (switched-in line8)
    (damaged line2)
    (tripped d1) (tripped d2) (tripped d4) (tripped d5)
    (in-stock spare1))
  (:goal (and
    (supplied d1) (supplied d2) (supplied d3) (supplied d4) (supplied d5))))
