# Tomé et al. 2013: valence from ERD/ERS. The paper's elimination saw the test data.
preprocess: {band: [0.1, 40]}
window: [-0.15, 0.8]
features: [erd]
model: {name: forest, trees: 500, min_split: 0.1}
validation: {name: within-subject}
permutations: 20
curves: [elimination]
published_validation: {name: shuffled, folds: all}
