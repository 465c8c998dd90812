suppressMessages(library(fitdistrplus))
for (name in c("dgev", "pgev", "qgev", "rgev", "dgumbel", "pgumbel", "qgumbel", "dgpd", "pgpd", "qgpd"))
  assign(name, getExportedValue("evd", name))
for (name in c("dllogis", "pllogis", "qllogis", "dburr", "pburr", "qburr", "dpareto", "ppareto", "mpareto"))
  assign(name, getExportedValue("actuar", name))
dnakagami <- function(x, shape, scale) VGAM::dnaka(x, scale, shape)
pnakagami <- function(q, shape, scale) VGAM::pnaka(q, scale, shape)
qnakagami <- function(p, shape, scale) sqrt(qgamma(p, shape, shape / scale))  # VGAM's own is good to only 1e-4.

# fitdistrplus finds a family's functions by name. The Rayleigh and the shifted families are ours to give.
drayleigh <- function(x, scale) dweibull(x, 2, scale)
prayleigh <- function(q, scale) pweibull(q, 2, scale)
qrayleigh <- function(p, scale) qweibull(p, 2, scale)
dweibull3 <- function(x, shape, scale, threshold) dweibull(x - threshold, shape, scale)
pweibull3 <- function(q, shape, scale, threshold) pweibull(q - threshold, shape, scale)
dgamma3 <- function(x, shape, rate, threshold) dgamma(x - threshold, shape, rate)
pgamma3 <- function(q, shape, rate, threshold) pgamma(q - threshold, shape, rate)
dlnorm3 <- function(x, meanlog, sdlog, threshold) dlnorm(x - threshold, meanlog, sdlog)
plnorm3 <- function(q, meanlog, sdlog, threshold) plnorm(q - threshold, meanlog, sdlog)
drayleigh3 <- function(x, scale, threshold) drayleigh(x - threshold, scale)
prayleigh3 <- function(q, scale, threshold) prayleigh(q - threshold, scale)
# For a positive Q, Prentice's law is actuar's transformed gamma.
dgengamma <- function(x, mu, sigma, Q) actuar::dtrgamma(x, Q^-2, Q / sigma, scale = exp(mu) * Q^(2 * sigma / Q))
pgengamma <- function(q, mu, sigma, Q) actuar::ptrgamma(q, Q^-2, Q / sigma, scale = exp(mu) * Q^(2 * sigma / Q))
mixed <- function(f, x, weight, shape1, scale1, shape2, scale2)
  if (weight < 0 || weight > 1) x * NaN else weight * f(x, shape1, scale1) + (1 - weight) * f(x, shape2, scale2)
dweibull_mixture <- function(x, weight, shape1, scale1, shape2, scale2)
  mixed(dweibull, x, weight, shape1, scale1, shape2, scale2)
pweibull_mixture <- function(q, weight, shape1, scale1, shape2, scale2)
  mixed(pweibull, q, weight, shape1, scale1, shape2, scale2)
mweibull <- function(order, shape, scale) scale^order * gamma(1 + order / shape)
mrayleigh <- function(order, scale) mweibull(order, 2, scale)
raw_moment <- function(x, order) mean(x^order)

# Starts for the families that R has none for.
first_guess <- function(x, dist) {
  below <- min(x) - 0.2 * sd(x)
  switch(dist,
    rayleigh = list(scale = mean(x)),
    llogis = list(shape = 3, scale = mean(x)),
    burr = list(shape1 = 3, shape2 = 2, scale = 2 * mean(x)),
    nakagami = list(shape = 1, scale = mean(x^2)),
    gumbel = list(loc = mean(x) - sd(x) / 2, scale = sd(x)),
    gev = list(loc = mean(x) - sd(x) / 2, scale = sd(x), shape = 0.01),
    gengamma = list(mu = log(mean(x)), sigma = sd(x) / mean(x), Q = 0.7),
    weibull_mixture = list(weight = 0.4, shape1 = 2, scale1 = 0.5 * mean(x), shape2 = 3, scale2 = 1.5 * mean(x)),
    rayleigh3 = list(scale = mean(x) - below, threshold = below),
    weibull3 = , gamma3 = , lnorm3 =
      c(as.list(fitdist(x - below, sub("3", "", dist))$estimate), threshold = below))
}

# R's estimates with its default optimiser, and tightened.
both_estimates <- function(fitter, start) {
  loose <- fitter(start = start)
  tight <- tightened(loose, fitter)
  list(loose = loose$estimate, tight = tight$estimate, loglik = tight$loglik, aic = tight$aic, bic = tight$bic,
       se = if (is.null(loose$sd)) NA else loose$sd)
}

estimates <- function(x, dist, ...) {
  arguments <- list(...)
  both_estimates(function(...) do.call(fitdist, c(list(x, dist), arguments, list(...))), first_guess(x, dist))
}

open_ended <- function(left, right)
  data.frame(left = ifelse(left <= 0, NA, left), right = ifelse(is.infinite(right), NA, right))

censored_estimates <- function(left, right, dist)
  both_estimates(function(...) fitdistcens(open_ended(left, right), dist, ...), first_guess(pmax(left, 0), dist))

# With more parameters the default optimiser stops too far off for its errors to serve, so it starts from the optimum.
with_errors <- function(found, fitter) {
  steps <- 1e-4 * pmax(abs(found$tight), 0.1)
  c(found, list(tight_se = fitter(start = as.list(found$tight), control = list(ndeps = steps))$sd))
}

sample_l_moments <- function(x) {
  second <- mean(diff(combn(sort(x), 2))) / 2
  c(mean(x), second, mean(diff(combn(sort(x), 3), differences = 2)) / 3 / second)
}

law_l_moments <- function(quantile) {
  against <- function(weight) integrate(function(p) quantile(p) * weight(p), 0, 1, rel.tol = 1e-10)$value
  second <- against(function(p) 2 * p - 1)
  c(against(function(p) 1), second, against(function(p) 6 * p^2 - 6 * p + 1) / second)
}

distance_at <- function(x, dist, gof, parameters) {
  value <- objective_at(parameters, function(...) mgedist(x, dist, gof, ...))
  if (packageVersion("fitdistrplus") >= "1.2.2" && gof != "KS") value * length(x) else value
}

distance_estimates <- function(x, dist, gof) {
  found <- estimates(x, dist, method = "mge", gof = gof)
  c(found, loose_objective = distance_at(x, dist, gof, found$loose),
    tight_objective = distance_at(x, dist, gof, found$tight))
}
