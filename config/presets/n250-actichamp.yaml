# The face-learning study's processing, as published: Sommer et al. 2021, R. Soc. Open Sci.
# 8:202356, and Kotowski et al. 2023, Biomed. Signal Process. Control 79:104115.
# Add a name, a data set and your own conditions.
preprocess:
  reference: average
  band: [2, 40]  # this lower edge halves an N250; erpflow's default is 0.1
  order: 3
  padding: mirror
ocular:
  method: zscore
  threshold: 2
  fit_band: [2, 40]
  fit_on: epochs
epochs:
  window: [-0.1, 0.5]
  baseline: [-0.1, 0]
  reject_uv: 200
components:
  N250:
    window: [0.23, 0.32]
    channels: [TP9, P7, P9, PO7, PO9, O1, TP10, P8, P10, PO8, PO10, O2]
