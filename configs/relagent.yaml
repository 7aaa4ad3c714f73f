# The arguments that a command takes when a call leaves them out.
# A relative path starts at the folder of this file.
domain: ../domains/power-grid/domain.pddl
problems: ../problems/power-grid
plans: ../plans/power-grid
invalid: ../plans/power-grid/invalid
reference: ../domains/power-grid/reference.pddl
