"""Two winds

Made-up speeds from a breeze and a gale, which no single Weibull follows.
"""

import matplotlib.pyplot as plt
import numpy as np

import weibfast as wf

rng = np.random.default_rng(0)
speed = np.append(3 * rng.weibull(2.2, 3000), 11 * rng.weibull(3.5, 5000))
ranked = wf.compare(speed, ["weibull", "gengamma", "weibull_mixture"])

left, right = plt.subplots(1, 2, figsize=(9.5, 3.3), layout="constrained")[1]
wf.plot.histogram(ranked, speed, ax=left)
wf.plot.weibull_probability(ranked, speed, ax=right)
