# Wakeman and Henson's (2015) faces, ds000117, in its EEG-only layout. Set `root` to your copy.
# Checked against one participant's sidecars only: the signals have not been run.
name: ds000117
dataset: {root: ds000117, task: facerecognition}
preprocess: {reference: average, band: [0.1, 40], padding: mirror}
# Look up the projector's lag for your copy's version, and set trigger.delay if it is not yet included.
epochs:
  conditions:
    famous: {trial_type: Famous}
    unfamiliar: {trial_type: Unfamiliar}
    scrambled: {trial_type: Scrambled}
contrasts:
  faces: {pool: [famous, unfamiliar]}
components:
  N170: {window: [0.15, 0.2], channels: [EEG065]}
statistics:
  - {name: face-effect, test: paired-t, component: N170, conditions: [faces, scrambled]}
