format: 1
file: puromycin
formula: rate ~ vmax * conc / (k + conc)
method: ls
start:
  vmax: 200
  k: 0.1
bounds:
  k:
  - 0
  - null
nonlinear: false
confidence_level: 0.9
n_resamples: 99
seed: 3
decimal: .
missing:
- '?'
