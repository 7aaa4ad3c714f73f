"""What goes past the paper.

| module | adds |
|---|---|
| `agenda`, `goal_parts` | goals of any size, in a learned order |
| `detours` | steps for other goals on the way |
| `tuning` | chances and orders, kept if the training problems go better |
| `experience` | narrower start conditions after failures |
| `analogy` | the skills of one direction for the others |
| `complete_search`, `relaxation` | a last resort when means-ends gives up |
| `observation` | skills from the plans of that search |
"""
