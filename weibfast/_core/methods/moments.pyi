KERNEL: object
ENERGY_PATTERN: object
