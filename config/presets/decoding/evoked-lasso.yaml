# Kheirkhah et al. 2020: telling groups apart. Its penalty was chosen on all participants.
# Add target: {participant: COLUMN}.
preprocess: {band: [1, 45]}
window: [-0.2, 1]
samples: person
features: [evoked-power]
model: {name: lasso}
validation: {name: across-subjects, folds: 5, repeats: 3}
tuning_folds: all
permutations: 20
published_validation: {name: across-subjects, folds: 5, repeats: 3}
