(define (problem p14)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 u5 u6 - user
    team1 team2 team3 team4 team5 - group
    folder1 folder2 folder3 folder4 - folder
    doc1 doc2 doc3 doc4 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team3)
    (may-join team5 team4) (may-join u1 team3) (may-join u2 team3) (may-join u2 team4)
    (may-join u3 team5) (may-join u4 team3) (may-join u5 team3) (may-join u6 team5)
    (may-join u6 team3) (may-join u1 admins)
    (may-hold team1 folder1) (may-hold team1 folder2) (may-hold team3 folder2)
    (inside folder2 folder1) (inside folder3 folder2) (inside folder4 folder3)
    (inside doc1 folder3) (inside doc2 folder4) (inside doc3 folder3)
    (inside doc4 folder2)
    (restricted folder2)
    (confidential doc2) (confidential doc3)
    (contractor u4) (contractor u6)
    (author u6 doc1) (author u4 doc2) (author u1 doc3) (author u1 doc4)
    (member team2 team1) (member team3 team2) (member team5 team4) (member u1 team3)
    (member u2 team3) (member u2 team4) (member u4 team3) (member u5 team3)
    (member u6 team5) (member u6 team3) (member u1 admins)
    (granted team1 folder1) (granted team1 folder2)
    (suspended u3)
    (approved u6 doc1) (approved u4 doc2))
  (:goal (and
    (published doc3) (published doc4)
    (can-read u1 doc1) (can-read u5 doc3)
    (not (can-read u6 doc4))
    (compliant))))
