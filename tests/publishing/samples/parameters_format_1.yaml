format: 1
n_resamples: 499
seed: 7
contamination: 0.2
size: quick
