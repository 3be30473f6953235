# R's answers for the linear estimators and the intervals. From the project's root:
#   Rscript tests/reference/linear.R
# Iterations are run to a tight tolerance, so that the numbers are the estimators' and not the stopping rules'.
suppressMessages({library(robustbase); library(MASS); library(quantreg); library(sandwich); library(boot); library(jsonlite)})

formulas <- list(
  bodyfat = "body_fat ~ age + weight + height + neck + chest + abdomen + hip + thigh + knee + ankle + biceps + forearm + wrist",
  coleman = "verbal_score ~ salary_per_pupil + father_white_collar + ses + teacher_score + mother_level",
  duncan = "prestige ~ income + education",
  education = "expenditure ~ urban + income + under_18",
  engel = "food_exp ~ income",
  hbk = "y ~ x1 + x2 + x3",
  nursing_homes = "patient_revenue ~ beds + in_patient_days + all_patient_days + nurse_salaries + facilities_expend",
  phones = "calls ~ year",
  puromycin = "rate ~ log(conc)",
  stackloss = "stack_loss ~ air_flow + water_temp + acid_conc",
  stars = "log_light ~ log_te",
  stove = "co ~ time + wood")
read <- function(name) read.csv(file.path("data", paste0(name, ".csv")))
se <- function(covariance) unname(sqrt(diag(covariance)))

m_fit <- function(formula, data, psi) {
  fit <- rlm(formula, data, psi = psi, maxit = 5000, acc = 1e-12)
  # sandwich's own bread takes |psi'|, which suits Huber's psi but not one that redescends.
  X <- model.matrix(fit)
  bread <- solve(crossprod(X, X * psi(resid(fit) / fit$s, deriv = 1))) * nrow(X) * fit$s
  list(params = unname(coef(fit)), scale = fit$s, classical = se(vcov(fit)), sandwich = se(sandwich(fit, bread)))
}

joint_fit <- function(formula, data, psi) {
  fit <- rlm(formula, data, psi = psi, scale.est = "proposal 2", maxit = 5000, acc = 1e-12)
  list(params = unname(coef(fit)), scale = fit$s)
}

mm_fit <- function(formula, data) {
  set.seed(1)
  fit <- lmrob(formula, data, k.max = 5000, max.it = 5000, maxit.scale = 5000, nResample = 5000)
  list(params = unname(coef(fit)), scale = fit$scale, sandwich = se(vcov(fit)), s_params = unname(coef(fit$init.S)),
       weights = unname(fit$rweights))
}

answers <- function(name) {
  data <- read(name); formula <- as.formula(formulas[[name]])
  X <- model.matrix(formula, data); y <- model.response(model.frame(formula, data))
  h <- (nrow(X) + ncol(X) + 1) %/% 2
  squares <- function(params) sort(drop(y - X %*% params)^2)
  ols <- lm(formula, data)
  set.seed(1); lts <- ltsReg(formula, data, mcd = FALSE)
  set.seed(1); lms <- lqs(formula, data, method = "lqs", quantile = h)
  set.seed(1); mcd <- covMcd(X[, -1, drop = FALSE])
  list(formula = formulas[[name]],
       ols = list(params = unname(coef(ols)), scale = sigma(ols), classical = se(vcov(ols)),
                  sandwich = se(sandwich(ols)), hc3 = se(vcovHC(ols, "HC3"))),
       huber = m_fit(formula, data, psi.huber), bisquare = m_fit(formula, data, psi.bisquare), mm = mm_fit(formula, data),
       joint_huber = joint_fit(formula, data, psi.huber), joint_bisquare = joint_fit(formula, data, psi.bisquare),
       lad = list(objective = sum(abs(resid(suppressWarnings(rq(formula, data = data)))))),
       lts = list(objective = sum(squares(lts$raw.coefficients)[1:h]), raw_scale = lts$raw.scale,
                  params = unname(coef(lts)), scale = lts$scale),
       lms = list(objective = unname(squares(coef(lms))[h])),
       mcd = list(objective = mcd$crit, location = I(unname(mcd$center)), covariance = unname(mcd$cov)))
}

intervals <- function() {
  data <- read("stars")
  statistic <- function(data, rows) { fit <- lm(log_light ~ log_te, data[rows, ]); c(coef(fit)[2], vcov(fit)[2, 2]) }
  set.seed(1); b <- boot(data, statistic, R = 250)
  left_out <- sapply(seq_len(nrow(data)), function(i) statistic(data, -i)[1])
  limits <- lapply(c(0.8, 0.95), function(level) {
    found <- boot.ci(b, level, L = mean(left_out) - left_out)
    list(level = level, normal = found$normal[2:3], basic = found$basic[4:5], studentized = found$student[4:5],
         percentile = found$percent[4:5], bca = found$bca[4:5])
  })
  list(estimate = unname(b$t0[1]), se = unname(sqrt(b$t0[2])), replicates = b$t[, 1], replicate_se = sqrt(b$t[, 2]),
       left_out = unname(left_out), limits = limits)
}

packages <- c("base", "robustbase", "MASS", "quantreg", "sandwich", "boot")
write_json(list(versions = sapply(packages, function(name) as.character(packageVersion(name)), simplify = FALSE),
                data = sapply(names(formulas), answers, simplify = FALSE),
                factor = mm_fit(prestige ~ type + income + education, read("duncan")),
                intervals = intervals()),
           "tests/reference/linear.json", auto_unbox = TRUE, digits = I(13), pretty = TRUE)
