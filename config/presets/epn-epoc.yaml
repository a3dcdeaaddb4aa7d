# The emotional-faces study's processing, as published: Kotowski et al. 2018, Biocybern. Biomed.
# Eng. 38(4):773. An Emotiv EPOC+, with F7 and F8 wired to a photodiode.
# Add a name, a data set and your own conditions.
trigger:
  photodiode: {channels: [F7, F8]}  # without one, write `photodiode: null`
preprocess:
  reference: average
  band: [0.5, 15]
  order: 3
  padding: mirror
ocular:
  method: none
epochs:
  window: [-0.104, 0.512]
  baseline: [-0.104, 0]
  reject_uv: 70
  reject_scope: channel
  wavelet_check: true
components:
  EPN: {window: [0.24, 0.34], channels: [P7, P8, O1, O2], per_channel: true}
