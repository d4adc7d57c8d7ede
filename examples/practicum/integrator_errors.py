"""
The errors of numerical integration
===================================

A satellite on a Keplerian ellipse is back at perigee after each period, so its distance from that
point is the integrator's error. How does the error depend on the step, and how does it grow?
"""

import matplotlib.pyplot as plt
import numpy as np

from minorbody_astropy.compare import error_against_step, error_against_time, forward_and_back
from minorbody_astropy.integrators import euler, everhart, runge_kutta4

GM = 398601.3  # km³/s²
perigee = 8000.0  # km
e = 0.1  # try 0.3, 0.5 and 0.7

period = 2 * np.pi * np.sqrt((perigee / (1 - e)) ** 3 / GM)
start = [perigee, 0.0], [0.0, np.sqrt(GM * (1 + e) / perigee)]


def gravity(t: float, r: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The acceleration at the position r."""
    return -GM * r / (r @ r) ** 1.5


# %%
# Error against step
# ------------------
# Each curve falls with a slope equal to the order of its method, until it meets the round-off of
# double precision. The steps are fractions of the time that the passage of perigee takes.

longest = period * (1 - e) ** 1.5 / 4
methods = {  # the integrator, its options, and how many steps to try
    "Euler": (euler, {}, 10),
    "Runge-Kutta 4": (runge_kutta4, {}, 10),
    "Everhart 7": (everhart, {"order": 7}, 8),
    "Everhart 11": (everhart, {"order": 11}, 6),
    "Everhart 15": (everhart, {"order": 15}, 5),
    "Everhart 27": (everhart, {"order": 27}, 4),
}

fig, (by_step, by_cost) = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for label, (method, options, count) in methods.items():
    steps = longest / 2 ** np.arange(count)
    table = error_against_step(method, gravity, (0, period), *start, steps=steps, **options)
    by_step.loglog(table["step"], table["error"], ".-", label=label)
    by_cost.loglog(table["evaluations"], table["error"], ".-")
by_step.set(xlabel="Step (s)", ylabel="Error after one period (km)")
by_cost.set(xlabel="Evaluations of the force")
fig.legend(loc="outside right upper")

# %%
# Error against time
# ------------------
# An error in the energy changes the period. Such errors add up, so the satellite ends up drifting
# along its orbit as the square of the time.

times = period * np.arange(13)
fig, ax = plt.subplots(layout="constrained")
for label, step in [("Runge-Kutta 4", longest / 32), ("Everhart 7", longest / 8)]:
    method, options, _ = methods[label]
    table = error_against_time(method, gravity, times, *start, step=step, **options)
    ax.loglog(table["time"] / period, table["error"], ".-", label=f"{label}, step {step:.0f} s")
ax.set(xlabel="Periods", ylabel="Error (km)")
ax.legend()

# %%
# Forward and back
# ----------------
# With no exact solution at hand, one can integrate to the end and back again. Compare what that
# test says with the true error before trusting it.

for label in ["Runge-Kutta 4", "Everhart 7"]:
    method, options, _ = methods[label]
    problem, step = (method, gravity, (0, period), *start), longest / 16
    (true,) = error_against_step(*problem, steps=[step], **options)["error"]
    (estimate,) = forward_and_back(*problem, step=step, **options)["error"]
    print(f"{label}: true error {true:.1e} km, forward and back {estimate:.1e} km")

plt.show()
