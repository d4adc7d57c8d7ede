"""The picture of the packages in architecture.rst. Private folders are read from the source."""

import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.patches import FancyBboxPatch

import minorbody_astropy

SOURCE = Path(minorbody_astropy.__file__).parent
GROUPS = {
    "Foundations": (
        "#e4e7eb",
        {
            "top-level modules": "errors, units, limits, compilation, threads",
            "_time": "time scales, and the parser of dates",
            "_tables": "bytes to a table, and back",
            "integrators": "Everhart, Runge-Kutta and Euler",
        },
    ),
    "Motion": (
        "#d3e5f5",
        {
            "frames": "precession, nutation, the Earth's rotation",
            "planets": "SPK files, and JPL's constants",
            "orbits": "Orbit, elements, names, MOID",
            "dynamics": "forces, the propagator, close approaches",
        },
    ),
    "Observing": (
        "#d8ecd5",
        {
            "sky": "ephemerides, events, fields",
            "io": "file formats, and downloads",
            "fitting": "observations to orbits",
            "risk": "impact probabilities",
        },
    ),
    "Showing": (
        "#fbe7cc",
        {
            "compare, practicum": "studies, and worked problems",
            "plot": "pictures",
            "cli": "the minorbody command",
        },
    ),
}

figure, ax = plt.subplots(figsize=(9.5, 6.5), layout="constrained")
row = 0
for group, (colour, packages) in GROUPS.items():
    ax.text(-2, row + (len(packages) - 1) / 2, group, rotation=90, ha="center", va="center")
    for package, job in packages.items():
        ax.add_patch(FancyBboxPatch((0, row - 0.4), 100, 0.8, "round,pad=0.02", fc=colour, lw=0))
        ax.text(1, row, package, va="center", family="monospace", weight="bold", size=9)
        ax.text(20, row, job, va="center", size=9)
        folders = sorted(path.parent.name for path in SOURCE.glob(f"{package}/*/__init__.py"))
        listed = textwrap.fill("  ".join(f"{name}/" for name in folders), 56)
        ax.text(99, row, listed, ha="right", va="center", size=8)
        row += 1
ax.annotate("", (102, -0.4), (102, row - 0.6), arrowprops={"arrowstyle": "-|>", "color": "0.3"})
ax.text(104, (row - 1) / 2, "a package imports only from above", rotation=90, va="center")
ax.text(99, -0.85, "private folders", ha="right", va="center", size=9, style="italic")
ax.set(xlim=(-4, 106), ylim=(row - 0.4, -1.2))
ax.set_axis_off()
