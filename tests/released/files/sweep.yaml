study: member
learners: [fodrl]
parameters: {theory: incomplete, examples: [20], folds: 2}
seeds: 2
