; Each action is named for where the card comes from and where it goes. Moves from cell to cell and from
; the bottom of a column to an empty one are left out, as they gain nothing.
(define (domain freecell)
  (:requirements :strips :typing)
  (:types piece cell column - object
          card foundation - piece)
  (:predicates
    (on ?card - card ?below - card)
    (bottom ?card - card ?column - column)
    (clear ?card - card)                       ; uncovered in a column; a card in a cell is not clear
    (empty ?column - column)
    (in-cell ?card - card ?cell - cell)
    (free ?cell - cell)
    (home ?piece - piece)                      ; stays true under later cards; a foundation starts home
    (follows ?card - card ?previous - piece)   ; next in its suit; an ace follows its foundation
    (fits ?card - card ?target - card))        ; the target is of the other colour and one rank higher

  (:action column-to-home
    :parameters (?card - card ?below - card ?previous - piece)
    :precondition (and (clear ?card) (on ?card ?below) (follows ?card ?previous) (home ?previous))
    :effect (and (not (on ?card ?below)) (clear ?below)
                 (home ?card) (not (clear ?card))))

  (:action bottom-to-home
    :parameters (?card - card ?column - column ?previous - piece)
    :precondition (and (clear ?card) (bottom ?card ?column) (follows ?card ?previous) (home ?previous))
    :effect (and (not (bottom ?card ?column)) (empty ?column)
                 (home ?card) (not (clear ?card))))

  (:action cell-to-home
    :parameters (?card - card ?cell - cell ?previous - piece)
    :precondition (and (in-cell ?card ?cell) (follows ?card ?previous) (home ?previous))
    :effect (and (not (in-cell ?card ?cell)) (free ?cell)
                 (home ?card)))

  (:action column-to-cell
    :parameters (?card - card ?below - card ?cell - cell)
    :precondition (and (clear ?card) (on ?card ?below) (free ?cell))
    :effect (and (not (on ?card ?below)) (clear ?below)
                 (not (free ?cell)) (in-cell ?card ?cell) (not (clear ?card))))

  (:action bottom-to-cell
    :parameters (?card - card ?column - column ?cell - cell)
    :precondition (and (clear ?card) (bottom ?card ?column) (free ?cell))
    :effect (and (not (bottom ?card ?column)) (empty ?column)
                 (not (free ?cell)) (in-cell ?card ?cell) (not (clear ?card))))

  (:action column-to-empty
    :parameters (?card - card ?below - card ?column - column)
    :precondition (and (clear ?card) (on ?card ?below) (empty ?column))
    :effect (and (not (on ?card ?below)) (clear ?below)
                 (not (empty ?column)) (bottom ?card ?column)))

  (:action cell-to-empty
    :parameters (?card - card ?cell - cell ?column - column)
    :precondition (and (in-cell ?card ?cell) (empty ?column))
    :effect (and (not (in-cell ?card ?cell)) (free ?cell)
                 (not (empty ?column)) (bottom ?card ?column) (clear ?card)))

  (:action column-to-card
    :parameters (?card - card ?below - card ?target - card)
    :precondition (and (clear ?card) (on ?card ?below) (fits ?card ?target) (clear ?target))
    :effect (and (not (on ?card ?below)) (clear ?below)
                 (not (clear ?target)) (on ?card ?target)))

  (:action bottom-to-card
    :parameters (?card - card ?column - column ?target - card)
    :precondition (and (clear ?card) (bottom ?card ?column) (fits ?card ?target) (clear ?target))
    :effect (and (not (bottom ?card ?column)) (empty ?column)
                 (not (clear ?target)) (on ?card ?target)))

  (:action cell-to-card
    :parameters (?card - card ?cell - cell ?target - card)
    :precondition (and (in-cell ?card ?cell) (fits ?card ?target) (clear ?target))
    :effect (and (not (in-cell ?card ?cell)) (free ?cell)
                 (not (clear ?target)) (on ?card ?target) (clear ?card))))
