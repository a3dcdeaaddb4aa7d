# Garg et al. 2022: ratings from a portable headset. Its 80/20 split mixed windows and people.
# For its motion correction and autoreject, set `motion` and `epochs.autoreject` in the study.
preprocess: {reference: average, band: [0.1, 40], order: 4, resample: 128}
window: [0, 5]
samples: {windows: 1}
features: [{name: garg, keep: published}]
model: {name: forest, trees: 100}
validation: {name: across-subjects}
permutations: 20
curves: [ranking, learning]
published_validation: {name: shuffled, folds: 5, pooled: true}
