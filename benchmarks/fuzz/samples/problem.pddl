(define (problem errand) (:domain van)
  (:objects book - parcel mill - place)
  (:init (van-at depot) (at book depot) ; the start
         (= (total-cost) 0) (= (toll mill) 2.5) (= (toll depot) 1))
  (:goal (and (at book mill) (not (in book))))
  (:metric minimize (total-cost)))
