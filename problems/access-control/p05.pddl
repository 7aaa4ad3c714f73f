(define (problem p05)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team2)
    (may-join u1 team2) (may-join u2 team4) (may-join u3 team2) (may-join u3 team3)
    (may-join u4 team4)
    (may-hold team1 folder1) (may-hold team1 folder3) (may-hold team3 folder2)
    (inside folder2 folder1) (inside folder3 folder1) (inside doc1 folder3)
    (inside doc2 folder1) (inside doc3 folder2)
    (restricted folder3)
    (confidential doc3) (confidential doc2)
    (contractor u3)
    (author u2 doc1) (author u2 doc2) (author u3 doc3)
    (member team2 team1) (member team3 team2) (member u2 team4) (member u3 team2)
    (member u3 team3) (member u4 team4)
    (granted team1 folder1) (granted team1 folder3) (granted team3 folder2)
    (suspended u4)
    (approved u2 doc1) (approved u2 doc2) (approved u3 doc3))
  (:goal (and
    (published doc1) (published doc2)
    (can-read u2 folder3) (can-read u1 doc2)
    (not (can-read u3 doc3))
    (compliant))))
