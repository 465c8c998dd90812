EMPIRICAL: object
LYSEN: object
POWER_DENSITY: object
