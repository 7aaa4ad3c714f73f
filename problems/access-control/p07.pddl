(define (problem p07)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team2)
    (may-join u1 team2) (may-join u2 team4) (may-join u2 team3) (may-join u3 team4)
    (may-join u4 team4)
    (may-hold team1 folder1) (may-hold team1 folder2) (may-hold team3 folder3)
    (inside folder2 folder1) (inside folder3 folder2) (inside doc1 folder2)
    (inside doc2 folder3) (inside doc3 folder3)
    (restricted folder2)
    (confidential doc1) (confidential doc3)
    (contractor u3)
    (author u1 doc1) (author u1 doc2) (author u3 doc3)
    (member team3 team2) (member team4 team2) (member u1 team2) (member u2 team4)
    (member u4 team4)
    (granted team1 folder1) (granted team1 folder2) (granted team3 folder3)
    (approved u3 doc3))
  (:goal (and
    (published doc1) (published doc2)
    (can-read u1 doc2) (can-read u4 doc3)
    (not (can-read u3 doc3))
    (compliant))))
