# The R side of benchmarks/estimators.py. Usage: Rscript peers.R JOB DATA.csv RESULT.txt
# The result is the first call's seconds, the best of the later ones, and then the answer.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[2])
suppressMessages(library(c(cox = "survival", paired = "survival", panel = "plm", production = "AER")[arguments[1]],
                         character.only = TRUE))
terms <- paste0("x", 1:9, collapse = " + ")

cox <- function() {
  fit <- coxph(as.formula(paste("Surv(duration, event) ~", terms)), data, ties = "breslow", timefix = FALSE)
  c(coef(fit), sqrt(diag(vcov(fit))))
}

paired <- function() {
  coef(coxph(as.formula(paste("Surv(duration) ~ strata(unit) +", terms)), data, ties = "breslow", timefix = FALSE))
}

panel <- function() {
  frame <- pdata.frame(data, c("unit", "time"))
  test <- function(name) purtest(frame$x1, test = name, exo = "intercept", lags = 1, p.approx = "MacKinnon1994")
  c(coef(pvcm(y ~ x1 + x2, frame, model = "random")),
    sapply(c("levinlin", "ips", "madwu"), function(name) test(name)$statistic$statistic))
}

production <- function() {
  unlist(lapply(split(data, data$cell), function(cell) {
    before <- match(cell$unit * 100 + cell$time - 1, cell$unit * 100 + cell$time)
    cell <- transform(cell, l1 = l[before], k1 = k[before], m1 = m[before])[!is.na(before), ]
    cubic <- with(cell, poly(k1, m1, degree = 3, raw = TRUE))
    fit <- ivreg(y ~ l + k + cubic | l1 + k + cubic, data = cell)
    c(coef(fit)[2:3], sqrt(diag(vcovCL(fit, cell$unit, type = "HC0", cadjust = FALSE)))[2:3])
  }))
}

seconds <- c()
for (round in 1:3) seconds[round] <- system.time(answer <- get(arguments[1])())[["elapsed"]]
writeLines(format(c(seconds[1], min(seconds[-1]), answer), digits = 15), arguments[3])
