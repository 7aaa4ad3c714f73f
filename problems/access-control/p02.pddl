(define (problem p02)
  (:domain access-control)
  (:objects
    u1 u2 u3 - user
    team1 team2 team3 - group
    folder1 folder2 - folder
    doc1 doc2 - document)
  (:init
    (may-join team2 team1) (may-join team3 team2) (may-join u1 team1) (may-join u1 team3)
    (may-join u2 team2) (may-join u2 team1) (may-join u3 team3) (may-join u3 team2)
    (may-join u2 admins)
    (may-hold team1 folder1) (may-hold team2 doc1) (may-hold team2 folder2)
    (inside folder2 folder1) (inside doc1 folder2) (inside doc2 folder2)
    (restricted doc1)
    (confidential doc1)
    (contractor u2)
    (author u1 doc1) (author u2 doc2)
    (member team2 team1) (member team3 team2) (member u2 team2) (member u2 team1)
    (member u3 team3) (member u3 team2) (member u2 admins)
    (granted team1 folder1) (granted team2 doc1) (granted team2 folder2)
    (suspended u3)
    (approved u2 doc2))
  (:goal (and
    (published doc2) (published doc1)
    (can-read u1 folder1) (can-read u3 doc1)
    (not (can-read u2 doc2))
    (compliant))))
