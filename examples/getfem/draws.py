"""Prints 1,000 draws of the Shilong rock, shifted towards failure, for importance sampling on the solver itself.

A draw's weight is its density in the study over its density here. Pf is the mean of the weights, with 0 for a safe draw.
"""

import numpy as np

STUDY_MEAN = np.array([3.65, 0.45, 33])
STUDY_SD = 0.2 * STUDY_MEAN
MEAN, SD = np.array([2.2, 0.45, 28]), np.array([0.73, 0.09, 8])

draws = np.random.RandomState(1).normal(MEAN, SD, (1000, 3)).round(4)  # RandomState's stream is the same in every NumPy
weights = np.prod(SD / STUDY_SD * np.exp((((draws - MEAN) / SD) ** 2 - ((draws - STUDY_MEAN) / STUDY_SD) ** 2) / 2), axis=1)
print("E [GPa],c [MPa],phi [deg],weight")
for draw, weight in zip(draws, weights):
    print(*draw, f"{weight:.5g}", sep=",")
