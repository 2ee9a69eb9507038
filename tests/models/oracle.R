# R's own answers for the simulated trials in cases.csv, each with its rows in NUMBER.csv.
suppressMessages({library(survival); library(MASS); library(sandwich)})

fill <- function(d) {
  d$age[is.na(d$age)] <- mean(d$age, na.rm = TRUE)
  for (name in c("sex", "site")) d[[name]] <- addNA(factor(d[[name]]), ifany = TRUE)
  d$treated <- as.numeric(d$arm == "A")
  d
}
wald <- function(b, se, null, back = exp, df = Inf)
  c(pt((b - null) / se, df), back(b + c(0, -1, 1) * qt(0.975, df) * se))
of_fit <- function(fit, null) wald(coef(fit)[["treated"]], sqrt(vcov(fit)["treated", "treated"]), log(null))
terms <- "treated + age + marker + sex"
with_site <- function(left, site = "site") as.formula(paste(left, "~", terms, "+", site))

answers <- list(
  logrank = function(d, null) {
    s <- survdiff(Surv(time, outcome) ~ treated + strata(site), d)
    fit <- coxph(Surv(time, outcome) ~ treated + strata(site), d)
    c(pnorm(sum(s$obs[2, ] - s$exp[2, ]) / sqrt(s$var[2, 2])), of_fit(fit, 1)[-1])
  },
  cox = function(d, null) of_fit(coxph(with_site("Surv(time, outcome)", "strata(site)"), d), null),
  logistic = function(d, null)
    of_fit(glm(with_site("outcome"), binomial, d, control = list(epsilon = 1e-13, maxit = 60)), null),
  "proportional-odds" = function(d, null) {
    d[c("age", "marker")] <- scale(d[c("age", "marker")])
    x <- model.matrix(with_site("outcome"), d)
    start <- c(numeric(ncol(x) - 1), seq(-2, 2, length.out = length(unique(d$outcome)) - 1))
    fit <- polr(with_site("factor(outcome)"), d, start = start, Hess = TRUE,
                control = list(reltol = 1e-15, maxit = 5000))
    wald(coef(fit)[["treated"]], sqrt(ginv(fit$Hessian, 1e-12)[1, 1]), log(null))
  },
  ancova = function(d, null) {
    # A patient alone at a site has a leverage of 1, and changes neither the fit nor its freedom.
    fit <- lm(with_site("outcome"), droplevels(d[table(d$site)[d$site] > 1, ]))
    se <- sqrt(vcovHC(fit, "HC3")["treated", "treated"])
    wald(coef(fit)[["treated"]], se, null, identity, fit$df.residual)
  },
  cmh = function(d, null) {
    t <- table(-d$treated, -d$outcome, d$site)
    t <- t[, , apply(t, 3, function(s) all(rowSums(s) > 0))]
    n <- colSums(t[1, , ]); m <- colSums(t[2, , ])
    p <- mantelhaen.test(t, alternative = "less", correct = FALSE)$p.value
    c(p, weighted.mean(t[1, 1, ] / n - t[2, 1, ] / m, n * m / (n + m)), NA, NA)
  })

cases <- read.csv("cases.csv")
for (i in seq_len(nrow(cases))) {
  d <- fill(read.csv(paste0(i - 1, ".csv"), na.strings = ""))
  cat(sprintf("%.17g", suppressWarnings(answers[[cases$test[i]]](d, cases$null[i]))), "\n")
}
