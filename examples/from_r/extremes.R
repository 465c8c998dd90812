# The windiest month of each year at Maiduguri, and the level of one year in fifty. Run from the project's folder.
library(fitdistrplus)
library(evd)
months <- read.csv("weibfast/datasets/maiduguri.csv")
maxima <- as.vector(tapply(months$speed, months$year, max))

fgu <- fitdist(maxima, "gumbel", start = list(loc = 4, scale = 1))
fge <- fitdist(maxima, "gev", start = list(loc = 4, scale = 1, shape = -0.1))
fn <- fitdistr(maxima, "normal")
print(fn)
qqcomp(list(fgu, fge), fitpch = c(1, 19))

level <- qgev(1 / 50, fge$estimate[1], fge$estimate[2], fge$estimate[3], lower.tail = FALSE)
ks <- suppressWarnings(ks.test(maxima, "pnorm", 4, 1))
ad <- goftest::ad.test(maxima, "pgumbel", 3.7, 0.9)
results <- c(coef(fgu), coef(fge), fge$sd, fgu$aic, fge$aic, AIC(fn), level, ks$statistic, ks$p.value, ad$p.value)
print(unname(results))
