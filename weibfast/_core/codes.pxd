"""Every list of choices that Python and the core share. Python knows them by name."""

cpdef enum Status:
    OK
    EMPTY
    DEGENERATE
    INVALID
    BOUNDARY
    UNBOUNDED
    NOT_CONVERGED
    ONE_COMPONENT
    OUTSIDE_REGION
    NO_MEMORY                   # this and the next never reach a user as statuses
    NO_SHORTCUT

cpdef enum Solver:
    AUTO
    WEGSTEIN
    NEWTON
    NEWTON_PROFILE

cpdef enum Distance:
    AD
    ADR
    ADL
    AD2
    AD2R
    AD2L
    CvM
    KS

cpdef enum Positions:
    MEAN
    MEDIAN
    HAZEN

# What a parameter that users name is, in terms of a law's location m and shape k on an axis.
cpdef enum Role:
    AS_SHAPE                    # k
    AS_INVERSE_SHAPE            # 1 / k
    AS_WIDTH                    # unit / k
    AS_SCALE                    # unit e^m
    AS_SQUARED_SCALE            # (unit e^m)^2
    AS_RATE                     # k / (unit e^m)
    AS_LOG                      # m + ln(unit)
    AS_CENTRE                   # origin + unit m
    AS_LENGTH                   # unit times a coordinate of any sign, the first of which takes the place of k
    AS_REAL                     # a further coordinate, as it is
    AS_SHARE                    # a further coordinate is the log of its odds,
    AS_SECOND_SHAPE             # its log,
    AS_SECOND_SCALE             # or the log of its ratio to unit e^m

cpdef enum CalmPolicy:
    DROP
    CENSOR
    TRUNCATE

# Where a series' step and calm limit come from. The last two read the recording that is already in its row.
cpdef enum RecordingSource:
    STATED
    FOUND
    INHERITED                   # found, with the help of that of the record which the series is a part of
    KNOWN_RECORDING

# The reasons not to trust a fit, as flags that add up. Files and compiled programs hold these numbers, so none changes.
cpdef enum Doubt:
    MIXED_STEPS = 1
    UNEVEN_STEPS = 2
    LOW_LIMIT = 4
    SURPLUS_CALMS = 8
    SHORT_RECORD = 16
    ZEROS_AS_DATA = 32
    BEYOND_END = 64
    TINY_VALUES = 128
    TOO_FEW = 256
    OUTLIERS = 512
    STUCK = 1024
    SATURATED = 2048
    AUTOCORRELATED = 4096

# What screening made of a value. Those from FAR_ABOVE to DROPOUT are left out.
cpdef enum Finding:
    SOUND
    FAR_ABOVE
    FAR_BELOW
    NEGATIVE
    IN_RUN
    IN_HEAP
    DROPOUT
    AT_CEILING

# How closely a series is looked at for damage.
cpdef enum Scrutiny:
    AS_RECORD
    AS_SECTOR                   # Its values do not follow each other, and its calms lie elsewhere.
    AS_REPLICATE                # It was drawn by the bootstrap, so there is nothing to find.
