(define (problem p13)
  (:domain access-control)
  (:objects
    u1 u2 u3 u4 u5 u6 - user
    team1 team2 team3 team4 team5 - group
    folder1 folder2 folder3 folder4 - folder
    doc1 doc2 doc3 doc4 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join team4 team2)
    (may-join team5 team3) (may-join u1 team4) (may-join u2 team4) (may-join u3 team5)
    (may-join u4 team3) (may-join u5 team4) (may-join u6 team4)
    (may-hold team1 folder1) (may-hold team2 doc3) (may-hold team3 folder2)
    (inside folder2 folder1) (inside folder3 folder2) (inside folder4 folder2)
    (inside doc1 folder2) (inside doc2 folder4) (inside doc3 folder4)
    (inside doc4 folder4)
    (restricted doc3)
    (confidential doc4) (confidential doc2)
    (contractor u4) (contractor u6)
    (author u1 doc1) (author u3 doc2) (author u3 doc3) (author u2 doc4)
    (member team2 team1) (member team4 team2) (member team5 team3) (member u2 team4)
    (member u3 team5) (member u4 team3) (member u5 team4)
    (granted team1 folder1) (granted team2 doc3)
    (suspended u2) (suspended u4)
    (approved u3 doc2))
  (:goal (and
    (published doc4) (published doc1)
    (can-read u6 folder2) (can-read u4 folder1)
    (not (can-read u2 doc4)))))
