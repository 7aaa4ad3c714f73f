(define (problem p11)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 u5 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team3)
    (may-join u1 team4) (may-join u2 team3) (may-join u3 team4) (may-join u4 team2)
    (may-join u5 team2) (may-join team4 admins)
    (may-hold team1 folder1) (may-hold team2 folder3)
    (inside folder2 folder1) (inside folder3 folder2) (inside doc1 folder3)
    (inside doc2 folder3) (inside doc3 folder3)
    (confidential doc1) (confidential doc3)
    (contractor u3) (contractor u5)
    (author u2 doc1) (author u1 doc2) (author u3 doc3)
    (member team2 team1) (member team3 team2) (member team4 team3) (member u1 team4)
    (member u2 team3) (member u3 team4) (member u4 team2) (member u5 team2)
    (granted team1 folder1)
    (suspended u4)
    (approved u1 doc2))
  (:goal (and
    (published doc1) (published doc3)
    (can-read u3 doc1) (can-read u5 doc1)
    (not (can-read u2 doc2)))))
