# Time one of R's estimators on the resamples that refits.py wrote, and return the fits.
# Usage: Rscript peers.R METHOD FOLDER N P COUNT STARTS
suppressMessages({library(robustbase); library(MASS); library(quantreg)})
args <- commandArgs(TRUE)
method <- args[1]; folder <- args[2]
n <- as.integer(args[3]); p <- as.integer(args[4]); count <- as.integer(args[5]); starts <- as.integer(args[6])
values <- array(readBin(file.path(folder, "data"), "double", n * (p + 1) * count), c(n, p + 1, count))
samples <- lapply(seq_len(count), function(b) list(X = values[, 1:p, b], x = values[, 2:p, b], y = values[, p + 1, b]))
control <- lmrob.control(nResample = starts, cov = "none")
fit <- switch(method,
  mm = function(s) lmrob.fit(s$X, s$y, control)$scale,
  lts = function(s) ltsReg(s$x, s$y, mcd = FALSE, nsamp = starts)$raw.coefficients,
  lms = function(s) lqs(s$x, s$y, method = "lqs", quantile = (n + p + 1) %/% 2, nsamp = starts)$coefficients,
  huber = function(s) rlm(s$X, s$y)$coefficients,
  lad = function(s) rq.fit(s$X, s$y)$coefficients,
  mcd = function(s) covMcd(s$x, nsamp = starts)$crit)
attempt <- function(s) tryCatch(unname(suppressWarnings(fit(s))), error = function(e) NA)
set.seed(1)
if (n < 1e4) invisible(attempt(samples[[1]]))
seconds <- sum(system.time(fits <- lapply(samples, attempt))[1:2])
writeBin(c(seconds, unlist(lapply(fits, rep_len, p))), file.path(folder, "answer"))
