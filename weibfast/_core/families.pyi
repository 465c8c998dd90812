BURR: object
GAMMA: object
GENERALISED_GAMMA: object
GENERALISED_PARETO: object
GEV: object
GUMBEL: object
KAPPA: object
LOGISTIC: object
LOGLOGISTIC: object
LOGNORMAL: object
NAKAGAMI: object
NORMAL: object
WAKEBY: object
WEIBULL: object
WEIBULL_MIXTURE: object

def family_in_python(callbacks: object, count: int) -> object: ...
