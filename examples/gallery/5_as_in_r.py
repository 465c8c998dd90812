"""As in R

The four panels of `plot(fit)`, for the monthly means at Maiduguri.
"""

import weibfast as wf
from weibfast import r

r.plot(r.fitdist(wf.datasets.maiduguri()["speed"], "weibull"), demp=True)
