# R's answers for curves. From the top folder: Rscript tests/reference/nonlinear.R
library(robustbase)

puromycin <- read.csv("data/puromycin.csv")
samples <- list(all = puromycin, treated = subset(puromycin, state == "treated"),
                untreated = subset(puromycin, state == "untreated"))
curve <- rate ~ vmax * conc / (k + conc)

least_squares <- function(data, weights) {
  fit <- nls(curve, cbind(data, w = weights), start = list(vmax = 200, k = 0.1), weights = w,
             control = nls.control(tol = 1e-7))
  list(params = unname(coef(fit)), bse = unname(sqrt(diag(vcov(fit)))), scale = sigma(fit))
}

# The search is random, so keep the lowest scale of five.
mm <- function(data) {
  fits <- lapply(1:5, function(seed) {
    set.seed(seed)
    nlrob(curve, data, method = "MM", lower = c(vmax = 50, k = 0.001), upper = c(vmax = 400, k = 1), tol = 1e-10,
          control = nlrob.control("MM", optim.control = list(parscale = c(100, 0.05), factr = 10, ndeps = c(1e-6, 1e-6))))
  })
  fit <- fits[[which.min(sapply(fits, `[[`, "Scale"))]]
  list(params = unname(coef(fit)), scale = fit$Scale, initial = unname(fit$initial$par))
}

answers <- lapply(samples, function(data) {
  list(ls = least_squares(data, 1), weighted_ls = least_squares(data, 1 / data$conc), mm = mm(data))
})
u <- seq(-9, 9, by = 0.4)
hampel <- c(1.5, 3.5, 8) * 0.9014
jsonlite::write_json(
  list(r = R.version.string, robustbase = as.character(packageVersion("robustbase")), puromycin = answers,
       hampel = list(u = u, rho = Mpsi(u, hampel, "hampel", -1), psi = Mpsi(u, hampel, "hampel"),
                     slope = Mpsi(u, hampel, "hampel", 1), weight = Mwgt(u, hampel, "hampel"))),
  "tests/reference/nonlinear.json", digits = 10, auto_unbox = TRUE, pretty = TRUE)
