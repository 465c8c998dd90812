# LaGuardia's winds as they were read: whole knots, with 0 for anything under 3. Run from the project's folder.
library(fitdistrplus)
winds <- read.csv("weibfast/datasets/nycflights13.csv")
knots <- head(round(winds$speed[winds$station == "LGA" & !is.na(winds$speed)] / 1.15078), 1000)
read <- data.frame(left = ifelse(knots == 0, NA, knots - 0.5), right = ifelse(knots == 0, 2.5, knots + 0.5))

fw <- fitdistcens(read, "weibull")
fr <- fitdistcens(read, "weibull", fix.arg = list(shape = 2))
fg <- fitdistcens(read, "gamma")
summary(fw)
cdfcompcens(list(fw, fg), fitlty = 1:2, xlegend = "right")
llplot(fw, lseq = 10, fit.show = TRUE)

ratio <- 2 * (logLik(fw) - logLik(fr))
calms <- pweibull(2.5, fw$estimate["shape"], fw$estimate["scale"])
results <- c(coef(fw), sqrt(diag(vcov(fw))), coef(fr), fg$aic - fw$aic, ratio, calms,
             unlist(quantile(fw, probs = c(0.5, 0.9))$quantiles))
print(unname(results))
