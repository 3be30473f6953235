# Time nlrob's MM on the resamples that nonlinear.py wrote, and return the fits.
# Usage: Rscript nonlinear.R MODEL FOLDER
suppressMessages(library(robustbase))
args <- commandArgs(TRUE)
values <- as.matrix(read.table(file.path(args[2], "data")))
x <- values[1, ]
# nlrob's MM has no weights, so both sides of the model are divided by x.
model <- switch(args[1], ricker = z ~ beta0 * exp(-beta1 * x), michaelis_menten = z ~ beta0 / (exp(beta1) + x))
fit <- function(z) {
  found <- nlrob(model, data.frame(x, z), method = "MM", lower = c(beta0 = 0, beta1 = -2), upper = c(beta0 = 50, beta1 = 2))
  c(coef(found), found$initial$par)
}
set.seed(1)
invisible(fit(values[2, ]))
seconds <- sum(system.time(fits <- apply(values[-1, ], 1, fit))[1:2])
writeBin(c(seconds, fits), file.path(args[2], "answer"))
