"""The families of distributions, one to a file.

Each fills in a `Family`, and structs.pxd says what each of its functions must do. They all work on s = t - location,
where t is a value's place on the axis. Derivatives are by the location m, by k = ln(shape), and by any further
coordinates. A file that builds on another family is included after it.
"""

include "families/log_shape.pyx"
include "families/box_cox.pyx"
include "families/gamma.pyx"
include "families/generalised_gamma.pyx"
include "families/gev.pyx"
include "families/gumbel.pyx"
include "families/logistic.pyx"
include "families/normal.pyx"
include "families/weibull.pyx"
include "families/loglogistic.pyx"
include "families/lognormal.pyx"
include "families/weibull_mixture.pyx"
include "families/generalised_pareto.pyx"
include "families/kappa.pyx"
include "families/wakeby.pyx"
include "families/burr.pyx"
include "families/nakagami.pyx"
include "families/in_python.pyx"
