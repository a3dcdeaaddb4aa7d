# Yean et al. 2020: six emotions. Its ten folds were over windows, and it reported the best k.
preprocess: {band: [0.5, 49], order: 6, clip_uv: 80, resample: 128}
window: duration
reject_uv: none
samples: {windows: 6}
features: [{name: bispectrum, fft: 1024, summaries: [H3]}]
model: {name: knn}
validation: {name: within-subject}
permutations: 20
published_validation: {name: shuffled, folds: 10, pooled: true}
