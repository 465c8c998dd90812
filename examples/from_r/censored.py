# LaGuardia's winds as they were read: whole knots, with 0 for anything under 3.
import numpy as np

from weibfast import datasets, r

winds = datasets.nycflights13()
knots = np.round(winds["speed"][(winds["station"] == "LGA") & ~np.isnan(winds["speed"])] / 1.15078)[:1000]
read = {"left": np.where(knots == 0, np.nan, knots - 0.5), "right": np.where(knots == 0, 2.5, knots + 0.5)}

fw = r.fitdistcens(read, "weibull")
fr = r.fitdistcens(read, "weibull", fix_arg={"shape": 2})
fg = r.fitdistcens(read, "gamma")
print(r.summary(fw))
r.cdfcompcens([fw, fg], fitlty=[1, 2], xlegend="right")
r.llplot(fw, lseq=10, fit_show=True)

ratio = 2 * (r.logLik(fw) - r.logLik(fr))
calms = r.pweibull(2.5, fw.estimate["shape"], fw.estimate["scale"])
parts = r.coef(fw), np.sqrt(np.diag(r.vcov(fw))), r.coef(fr), fg.aic - fw.aic, ratio, calms
results = np.hstack([*parts, r.quantile(fw, probs=[0.5, 0.9]).quantiles])
print(results)
