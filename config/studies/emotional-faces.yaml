# A SIMULATED study with an EPOC+: happy and angry faces add an early posterior negativity.
name: emotional-faces
extends: epn-epoc
dataset:
  simulate: {design: emotional-faces}
epochs:
  conditions:
    neutral: {trial_type: neutral}
    happy: {trial_type: happy}
    angry: {trial_type: angry}
  require: {correct: 1}
contrasts:
  emotional: {pool: [happy, angry]}
  EPN: {weights: {emotional: 1, neutral: -1}}
average:
  bootstrap: 50  # enough for a sample; the default is 200
statistics:
  - {name: emotion, test: paired-t, component: EPN, conditions: [emotional, neutral], per_channel: true}
  - {name: trials, test: mixed, component: EPN, conditions: [emotional, neutral]}
  - {name: anywhere, test: cluster, conditions: [emotional, neutral]}
