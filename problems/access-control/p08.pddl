(define (problem p08)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team1) (may-join team4 team3)
    (may-join u1 team2) (may-join u2 team3) (may-join u3 team4) (may-join u4 team3)
    (may-hold team1 folder1) (may-hold team3 doc1) (may-hold team1 doc2)
    (may-hold team1 folder3)
    (inside folder2 folder1) (inside folder3 folder2) (inside doc1 folder2)
    (inside doc2 folder2) (inside doc3 folder1)
    (restricted doc1) (restricted doc2)
    (confidential doc1) (confidential doc2)
    (contractor u4)
    (author u3 doc1) (author u4 doc2) (author u4 doc3)
    (member team3 team1) (member u1 team2) (member u2 team3) (member u3 team4)
    (member u4 team3)
    (granted team3 doc1) (granted team1 doc2) (granted team1 folder3))
  (:goal (and
    (published doc2) (published doc3)
    (can-read u1 folder2) (can-read u2 doc2)
    (not (can-read u3 doc1))
    (compliant))))
