(define (problem p09)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 u5 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team1) (may-join team4 team3)
    (may-join u1 team4) (may-join u2 team2) (may-join u3 team2) (may-join u4 team4)
    (may-join u4 team3) (may-join u5 team4)
    (may-hold team1 folder1) (may-hold team4 doc2) (may-hold team4 folder2)
    (inside folder2 folder1) (inside folder3 folder1) (inside doc1 folder3)
    (inside doc2 folder3) (inside doc3 folder2)
    (restricted doc2)
    (confidential doc3) (confidential doc2)
    (contractor u1) (contractor u2)
    (author u5 doc1) (author u4 doc2) (author u5 doc3)
    (member team3 team1) (member team4 team3) (member u2 team2) (member u4 team4)
    (member u4 team3) (member u5 team4)
    (granted team1 folder1) (granted team4 doc2) (granted team4 folder2)
    (suspended u1) (suspended u2))
  (:goal (and
    (published doc3) (published doc2)
    (can-read u3 folder1) (can-read u1 folder3)
    (not (can-read u4 doc1)))))
