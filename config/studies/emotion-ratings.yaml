# A SIMULATED study for decoding: right frontal alpha grows with a picture's valence.
# `make run` leaves it out. Run it with: erpflow run config/studies/emotion-ratings.yaml
name: emotion-ratings
dataset:
  simulate: {design: emotion-ratings}
epochs:
  conditions:
    positive: {trial_type: positive}
    negative: {trial_type: negative}
decoding:
  - name: valence
    preset: ratings-forest
    target: {rating: valence}
    model: {trees: 30}  # enough for a sample; the preset has 100
    norms: {stimulus: picture, norm: valence_norm}
    as_published: true
  - name: arousal  # nothing was planted for it, so only the leaking protocol finds something
    target: {rating: arousal, split: 5}
    window: duration
    samples: {windows: 2}
    features: [{name: differential-entropy, bands: [[4, 8], [8, 13], [13, 30]]}]
    as_published: true
  - name: onset
    preset: erd-forest
    model: {trees: 30}
    elimination_step: 100
