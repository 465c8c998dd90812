# Which distribution suits a year of winds at JFK, and what does it say of strong winds?
from math import gamma

import numpy as np

from weibfast import datasets, r

winds = datasets.nycflights13()
x = winds["speed"][(winds["station"] == "JFK") & (winds["speed"] > 0)] * 0.44704

shape = r.descdist(x, graph=False)
fw = r.fitdist(x, "weibull")
fg = r.fitdist(x, "gamma", start={"shape": 4, "scale": 1})
fl = r.fitdist(x, "lnorm", method="mge", gof="ADR")
print(r.summary(fg))
r.plot(fw)
r.cdfcomp([fw, fg, fl], legendtext=["Weibull", "gamma", "lognormal"], xlogscale=True, do_points=False)
judged = r.gofstat([fw, fg, fl], meancount=400)

gale = r.pweibull(17.2, fw.estimate.iloc[0], fw.estimate.iloc[1], lower_tail=False, log_p=True)
power = 0.5 * 1.225 * fw.estimate["scale"] ** 3 * gamma(1 + 3 / fw.estimate["shape"])
parts = shape.skewness, r.coef(fg), fg.sd, r.coef(fl), judged.aic, judged.ks, np.ravel(r.confint(fw), "F"), gale, power
results = np.hstack([*parts, r.quantile(fg, probs=0.98).quantiles])
print(results)
