# R's cluster-robust covariances for least squares. From the project's root:
#   Rscript tests/reference/clusters.R
suppressMessages({library(sandwich); library(jsonlite)})

k <- 1:78
data <- data.frame(subject = rep(1:12, 1:12), x = round(cos(k^2), 2), w = 1 + k %% 3)
data$treated <- data$subject %% 2
data$y <- round(data$x + 2 * sin(data$subject^2) + 0.5 * sin(k^2), 2)
fit <- lm(y ~ treated + x, data)
weighted <- lm(y ~ treated + x, data, weights = w)
covariance <- function(model, type) unname(vcovCL(model, cluster = ~subject, type = type))
answers <- list(data = as.list(data), HC1 = covariance(fit, "HC1"), HC3 = covariance(fit, "HC3"),
                weighted_HC1 = covariance(weighted, "HC1"))
write_json(answers, "tests/reference/clusters.json", digits = NA)
