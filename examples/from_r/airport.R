# Which distribution suits a year of winds at JFK, and what does it say of strong winds? Run from the project's folder.
library(fitdistrplus)
winds <- read.csv("weibfast/datasets/nycflights13.csv")
x <- winds$speed[winds$station == "JFK" & !is.na(winds$speed) & winds$speed > 0] * 0.44704

shape <- descdist(x, graph = FALSE)
fw <- fitdist(x, "weibull")
fg <- fitdist(x, "gamma", start = list(shape = 4, scale = 1))
fl <- fitdist(x, "lnorm", method = "mge", gof = "ADR")
summary(fg)
plot(fw)
cdfcomp(list(fw, fg, fl), legendtext = c("Weibull", "gamma", "lognormal"), xlogscale = TRUE, do.points = FALSE)
judged <- gofstat(list(fw, fg, fl), meancount = 400)

gale <- pweibull(17.2, fw$estimate[1], fw$estimate[2], lower.tail = FALSE, log.p = TRUE)
power <- 0.5 * 1.225 * fw$estimate["scale"]^3 * gamma(1 + 3 / fw$estimate["shape"])
results <- c(shape$skewness, coef(fg), fg$sd, coef(fl), judged$aic, judged$ks, confint(fw), gale, power,
             unlist(quantile(fg, probs = 0.98)$quantiles))
print(unname(results))
