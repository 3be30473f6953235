# Reads data sets of equal size, one after another (y, then the regressors), and writes for each one a row with
# lmrob's estimates and the lower and upper limits of its default 95% interval. Run by lmrob_intervals.py.
suppressMessages(library(robustbase))
arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[3])
rows <- read.csv(arguments[1], header = FALSE, colClasses = "numeric")
set.seed(1)

one <- function(first) {
  fit <- suppressWarnings(lmrob(V1 ~ ., rows[first:(first + n - 1), ]))
  limits <- if (fit$converged) tryCatch(suppressWarnings(confint(fit)), error = function(e) NULL)
  c(coef(fit), if (is.null(limits)) rep(NA, 2 * ncol(rows)) else limits)
}

found <- t(vapply(seq(1, nrow(rows), by = n), one, numeric(3 * ncol(rows))))
write.table(found, arguments[2], sep = ",", na = "nan", row.names = FALSE, col.names = FALSE)
cat(sprintf("robustbase %s on R %s.", packageVersion("robustbase"), getRversion()))
