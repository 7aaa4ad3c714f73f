(define (problem p06)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team3)
    (may-join u1 team4) (may-join u1 team2) (may-join u2 team3) (may-join u3 team4)
    (may-join u4 team2) (may-join u4 team4) (may-join team3 admins)
    (may-hold team1 folder1) (may-hold team1 doc1) (may-hold team4 doc2)
    (may-hold team4 doc3) (may-hold team1 folder2)
    (inside folder2 folder1) (inside folder3 folder2) (inside doc1 folder1)
    (inside doc2 folder3) (inside doc3 folder1)
    (restricted doc1) (restricted doc2) (restricted doc3)
    (confidential doc1) (confidential doc3)
    (contractor u2)
    (author u1 doc1) (author u2 doc2) (author u2 doc3)
    (member team2 team1) (member team3 team2) (member u3 team4) (member u4 team2)
    (member u4 team4)
    (granted team1 folder1) (granted team1 doc1) (granted team4 doc2)
    (granted team1 folder2)
    (suspended u1) (suspended u3))
  (:goal (and
    (published doc3) (published doc1)
    (can-read u3 doc3) (can-read u2 folder2)
    (not (can-read u4 doc1)))))
