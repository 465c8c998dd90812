# The windiest month of each year at Maiduguri, and the level of one year in fifty.
import numpy as np

from weibfast import datasets, r

months = datasets.maiduguri()
maxima = [months["speed"][months["year"] == year].max() for year in np.unique(months["year"])]

fgu = r.fitdist(maxima, "gumbel", start={"loc": 4, "scale": 1})
fge = r.fitdist(maxima, "gev", start={"loc": 4, "scale": 1, "shape": -0.1})
fn = r.fitdistr(maxima, "normal")
print(fn)
r.qqcomp([fgu, fge], fitpch=[1, 19])

level = r.qgev(1 / 50, fge.estimate.iloc[0], fge.estimate.iloc[1], fge.estimate.iloc[2], lower_tail=False)
ks = r.ks_test(maxima, "pnorm", 4, 1)
ad = r.ad_test(maxima, "pgumbel", 3.7, 0.9)
parts = r.coef(fgu), r.coef(fge), fge.sd, fgu.aic, fge.aic, r.AIC(fn), level, ks.statistic, ks.p_value, ad.p_value
results = np.hstack(parts)
print(results)
