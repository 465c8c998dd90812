KERNEL: object
WEIGHTED: object
