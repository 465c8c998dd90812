"""The records that pass between the layers of the core."""

from .loops cimport BLOCK, COORDINATES, PAIRS, Jets
from .workspace cimport Workspace

# The coordinates of derivatives and covariances: the location, ln(shape), and any further ones of the family.
# After a family's last comes threshold / unit.
cdef enum:
    LOCATION
    SHAPE
    FURTHER
    MOST_PARAMETERS = 5

cdef enum:
    MOST_RESTARTS = 4           # of a family's likelihood

# What an estimator works on: single values, values and intervals, or adjoining speed classes.
cdef enum:
    POINTS
    INTERVALS
    CLASSES

cdef enum:
    LANDMARKS = 17              # a ranked sample's values at every sixteenth, with both ends
    QUARTER = 4
    MEMO = 20

# A family is a law of t = ln(x / unit), or on the whole line of t = (x - origin) / unit.
# The sample chooses both, so no result depends on the user's unit.
cdef struct Axis:
    bint whole_line
    double origin, unit, log_unit

# Observations known only to lie in (left, right]. A left end below the family's support is open.
cdef struct Intervals:
    Py_ssize_t n
    const double* left
    const double* right
    const double* weights

# One series as the user gave it, made contiguous.
cdef struct Series:
    Py_ssize_t n
    const double* x
    const double* weights       # NULL for weights of 1
    const double* ahead         # NULL, or the next series, to prefetch
    Intervals intervals

# A series after the data rules.
cdef struct Sample:
    Py_ssize_t n
    const double* x
    const double* weights
    const double* t             # x on the axis
    const double* ahead
    Intervals intervals
    double truncation           # only values above this could be seen; else minus infinity
    Axis axis
    double weight               # of the points; `total` includes the intervals
    double total
    double smallest, largest
    double t_mean
    double t_variance           # good enough to start an iteration, not to report
    double n_calm, n_missing
    bint collapsed              # x ascends strictly
    bint compressed             # x holds quadrature nodes, whose weights may be negative
    double widest_bin           # on the axis, of those that nodes stand for
    const double* rising        # NULL, or sum(2i - 1) / total over the ranks i of each value
    const double* falling       # the same, with ranks counted from the top
    double landmarks[LANDMARKS]  # set with `rising`, as is the share of the sample at the middle of each
    double shares[LANDMARKS]
    double* memo                # NULL, or MEMO doubles for `Family.point_deviance`, the first NaN at the start
    const Sample* unbinned      # for the midpoints of classes: the values that were counted, or NULL for a table
    Workspace* work

# A member of a family, as the law of s = t - location.
cdef struct Law:
    double location
    double shape
    double further[MOST_PARAMETERS - 2]
    double cache[6]             # functions of the others, filled by `Family.prepare`
    void* callbacks             # a copy of `Family.callbacks`, since a family's functions are given only the law

# What a family is asked to evaluate in one call.
cdef struct Block:
    double s[BLOCK]             # all finite
    Py_ssize_t first            # its place among all the values
    int n
    int coordinates             # the family's number for derivatives too, else 0
    bint upper_only             # the lower tail will not be read

# A sum with its derivatives, in the order of `Jets`.
cdef struct Surface:
    double value
    double slope[COORDINATES]
    double curve[PAIRS]

cdef struct Estimate:
    Law law
    double threshold
    double covariance[PAIRS]
    double loglik, objective
    double ceiling              # of a fitted threshold
    double evidence             # for a second component, over what chance gives in independent values
    int iterations

cdef struct Control:
    int solver, max_iter
    double tol, relaxation

# The parameter that users name for one coordinate.
cdef struct Parameter:
    int role
    int place                   # among the record's estimates
    double fixed, start         # NaN where not given

# Every option of a fit.
cdef struct Settings:
    const Family* family
    Parameter parameters[MOST_PARAMETERS]  # by coordinate
    const Method* method
    bint whole_line             # The values go on the axis as they are, and not as logs.
    bint needs_ranks, needs_whole_weights
    bint needs_values           # each on its own, never as levels with their counts
    Control control
    int distance, positions
    double calm, resolution, bin_width
    double calm_edge            # what values are compared with: `calm`, or its float32 if that is higher
    double offset               # NaN, or that of the grid of `resolution` that values are moved onto
    int calm_policy, recording
    bint finds_calm             # the limit is the detector's, not the user's
    double least_calm_surplus   # This many times the expected calms are too many to censor.
    bint separates_calms        # The fit is then truncated instead. Otherwise it is only doubted.
    bint screens                # Damaged values are left out.
    double saturation           # Values from here up are censored. It is 0 if none are.
    double effort_limit         # for the searches of a year of hours; see effort.pxd
    int scrutiny
    bint serial                 # errors allow for autocorrelation
    bint fit_threshold
    bint searches_threshold     # by the profile of the objective; otherwise the method finds it by itself
    double threshold, threshold_low, threshold_high
    double first_prob, second_prob

ctypedef int (*Estimator)(Sample*, const Settings*, Estimate*) noexcept nogil
# Fills the surface, with derivatives by this many coordinates: the family's, or those and the threshold.
ctypedef void (*Objective)(const Sample*, const Settings*, const Law*, int coordinates, Surface*) noexcept nogil

cdef struct Method:
    int reads
    Estimator estimate
    Objective objective         # what `estimate` minimises, or NULL where that is not smooth

cdef struct Family:
    int count                   # of coordinates, from 2 to MOST_PARAMETERS
    bint whole_line
    bint has_end                # the support ends where the parameters say, so nodes cannot stand for the values
    bint is_multimodal          # the density can have several peaks
    void* callbacks             # NULL, or the Python object that evaluates the family
    void (*prepare)(Law*) noexcept nogil
    void (*log_density)(const Law*, const Block*, Jets*) noexcept nogil
    void (*log_tails)(const Law*, const Block*, Jets* lower, Jets* upper) noexcept nogil
    # Replaces up to BLOCK probabilities by their s, or by NaN outside [0, 1]. The law need not be prepared.
    void (*quantiles)(const Law*, double* p, int n) noexcept nogil
    # The standard deviation of s, roughly, and its inverse.
    double (*spread)(double shape) noexcept nogil
    double (*shape_for_spread)(double spread) noexcept nogil
    # For a law of ln x: ln E[e^s], and ln(E[x^order] / E[x]^order) for a whole order; slopes are by ln(shape).
    double (*log_mean)(double shape, double* slope) noexcept nogil
    double (*log_moment_ratio)(double shape, int order, double* slope) noexcept nogil
    # With further coordinates, instead: ln E[e^(order s)], and the spread of the law's sharpest feature.
    double (*log_moment)(const Law*, int order) noexcept nogil
    double (*finest)(const Law*) noexcept nogil
    # For a law on the whole line: the mean of s, and its second and third central moments.
    void (*moments)(const Law*, double* out) noexcept nogil
    # The first `count` L-moments: of s on the whole line, else of e^s and with the second over the first. The third is
    # over the second. The law need not be prepared. NULL if they fix no member. The inverse of the third is optional.
    void (*l_moments)(const Law*, double* out) noexcept nogil
    double (*further_for_skew)(double ratio) noexcept nogil
    # Optional, on the whole line: sets the law from a sample's L-moments, and returns a status.
    int (*match_l_moments)(const double* moments, const Settings*, const Axis*, Estimate*) noexcept nogil
    # For a law of ln x with two coordinates: its L-skewness, which falls as the shape rises.
    double (*l_skewness)(double shape) noexcept nogil
    # Optional: whether a law is on the way to where the likelihood has no maximum.
    bint (*runs_away)(const Law*) noexcept nogil
    # Optional: values of the last coordinate from which the likelihood is climbed again if the first climb finds no
    # maximum, or in any case if the family `has_rival_maxima`.
    int n_restarts
    double restarts[MOST_RESTARTS]
    bint has_rival_maxima
    # Optional, where there are several optima or the start needs care: finds the best by a method's own descent.
    int (*search)(Estimator descend, Sample*, const Settings*, Estimate*) noexcept nogil
    # Optional: the density of x at up to BLOCK places t on the axis. It returns whether all of those are finite.
    bint (*density)(const Law*, const Axis*, const double* t, int n, double* out) noexcept nogil
    # Optional shortcuts over the sample's points. `maximise` may answer NO_SHORTCUT when a parameter is fixed.
    double (*loglik)(const Sample*, const Law*) noexcept nogil
    Estimator maximise
    void (*point_deviance)(const Sample*, const Law*, Surface*) noexcept nogil  # from sums kept in the memo
    double (*threshold_score)(const Sample*, const Law*) noexcept nogil  # the slope by threshold / unit
