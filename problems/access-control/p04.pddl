(define (problem p04)
  (:domain access-control)
  (:objects
    u1 u2 u3 - user
    team1 team2 team3 - group
    folder1 folder2 - folder
    doc1 doc2 - document)
  (:init
    (may-join team2 team1) (may-join team3 team1) (may-join u1 team2) (may-join u2 team2)
    (may-join u3 team2) (may-join u3 team3)
    (may-hold team1 folder1) (may-hold team2 folder2)
    (inside folder2 folder1) (inside doc1 folder1) (inside doc2 folder1)
    (restricted folder2)
    (confidential doc2)
    (contractor u1)
    (author u1 doc1) (author u1 doc2)
    (member team2 team1) (member team3 team1) (member u1 team2) (member u2 team2)
    (member u3 team2) (member u3 team3)
    (granted team1 folder1) (granted team2 folder2)
    (suspended u1)
    (approved u1 doc1))
  (:goal (and
    (published doc2) (published doc1)
    (can-read u1 folder2) (can-read u3 folder2)
    (not (can-read u2 doc1)))))
