"""Goal hierarchies from annotated traces: Könik and Laird (2006).

It departs from the paper in how heuristic negatives are counted (`costs`), and adds what the paper leaves
undone: preferences, the second mode (`teaching`), and tests on whole ranges of situations (`episodic`).
"""
