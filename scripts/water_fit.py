"""Prints the table of `wellmargin/fluids/liquids.py`: a fit to IAPWS-95, by way of CoolProp."""

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.polynomial import polynomial

DEGREES = 8, 7

if __name__ == "__main__":
    spread = (1 - np.cos(np.linspace(0, np.pi, 60))) / 2
    celsius, mpa = (each.ravel() for each in np.meshgrid(0.1 + 299.9 * spread, 0.1 + 250 * spread))
    liquid = 1e6 * mpa > PropsSI("P", "T", celsius + 273.15, "Q", 0, "Water")
    celsius, mpa = celsius[liquid], mpa[liquid]
    density = PropsSI("D", "T", celsius + 273.15, "P", 1e6 * mpa, "Water")
    terms = polynomial.polyvander2d(celsius / 150 - 1, mpa / 125 - 1, DEGREES)
    table = np.linalg.lstsq(terms, density)[0].round(4)
    for row in table.reshape(DEGREES[0] + 1, -1).tolist():
        print(f"    {tuple(row)},")
    print(f"# At most {np.abs(terms @ table - density).max():.2f} kg/m³ out.")
