# Jeong and Jeong 2020: attention against rest, leaving a run out.
preprocess: {band: [1, 50]}
window: duration
samples: {windows: 0.5}
features: [band-statistics]
model: {name: echo-state}
validation: {name: within-subject, by_run: true}
permutations: 20
published_validation: {name: within-subject, by_run: true}
