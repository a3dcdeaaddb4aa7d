# ERP CORE's N170 (Kappenman et al. 2021). Set `root` to your copy.
# Checked against one participant's sidecars only: the signals have not been run.
name: erp-core-n170
dataset: {root: erp-core-n170, task: N170}
preprocess: {reference: average, band: [0.1, 30], padding: mirror}
# Look up the display's lag for your copy's version, and set trigger.delay if it is not yet included.
epochs:
  trials: {trial_type: stimulus}
  conditions:
    face: {event_type: face}
    car: {event_type: car}
    scrambled-face: {event_type: scrambled_face}
    scrambled-car: {event_type: scrambled_car}
  response: {event: {trial_type: response}, within: 1.0}
  require: {response_event_type: correct_response}
contrasts:
  face-minus-car: {weights: {face: 1, car: -1}}
components:
  N170: {window: [0.11, 0.15], channels: [PO8]}
statistics:
  - {name: face-effect, test: paired-t, component: N170, conditions: [face, car]}
