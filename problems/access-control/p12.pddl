(define (problem p12)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 u5 - user
    team1 team2 team3 team4 - group
    folder1 folder2 folder3 - folder
    doc1 doc2 doc3 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team3)
    (may-join u1 team3) (may-join u2 team3) (may-join u3 team3) (may-join u4 team4)
    (may-join u4 team3) (may-join u5 team3) (may-join u5 team2) (may-join u1 admins)
    (may-join team2 admins)
    (may-hold team1 folder1) (may-hold team2 folder2) (may-hold team3 folder3)
    (inside folder2 folder1) (inside folder3 folder2) (inside doc1 folder2)
    (inside doc2 folder1) (inside doc3 folder2)
    (restricted folder2)
    (confidential doc3) (confidential doc1)
    (contractor u1) (contractor u3)
    (author u4 doc1) (author u1 doc2) (author u5 doc3)
    (member team2 team1) (member u1 team3) (member u2 team3) (member u4 team4)
    (member u5 team2) (member u1 admins)
    (granted team1 folder1) (granted team2 folder2) (granted team3 folder3)
    (suspended u2) (suspended u4) (suspended u5)
    (approved u5 doc3))
  (:goal (and
    (published doc2) (published doc3)
    (can-read u3 doc2) (can-read u4 doc3)
    (not (can-read u2 doc3)))))
