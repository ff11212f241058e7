"""A deep circular tunnel, to check the other files against closed forms. The symbols are those of adit's built-in tunnel.

The rock is Hoek-Brown if GSI is given, and else Mohr-Coulomb. The lining and the bolt are placed after `release`.
"""

from math import pi as half_turn

import numpy as np

import mesh
from analysis import Analysis, main
from bolts import Bolts
from materials import Elastic, HoekBrown, MohrCoulomb

EXTENT = 100  # radii to the model's edges


def circle(R: float, p0: float, E: float, nu: float, K0: float = 1, pi: float = 0, release: float = 0,
           c: float = 0, phi: float = 0, psi: float = 0, GSI: float = 0, UCS: float = 0, mi: float = 0, associated: float = 0,
           t: float = 0, Ec: float = 0, nu_c: float = 0.2, lining_c: float = 0, lining_phi: float = 0,
           bolt_length: float = 0, EA: float = 0, bond: float = 0) -> dict[str, float]:
    wall, grids, far = mesh.arc((0, 0), R, -half_turn / 2, half_turn / 2, 13), mesh.Mesh(), EXTENT * R
    # Circular layers follow the plastic zone, and are then joined to the edges.
    near = mesh.rock_grid(wall, 3 * wall, 14, grading=R / 2)
    beyond = mesh.rock_grid(3 * wall, mesh.project_on_box(wall, (0, 0), far, -far, far), 8, grading=3 * R)
    rock = np.hstack([grids.add(near), grids.add(beyond)])
    lining = grids.add(mesh.lining_grid(wall, -t, 0, 3)) if t else rock[:0]

    analysis = Analysis(grids, f"(-{p0}*[{K0}, 0; 0, 1])", steps=10, tolerance=2e-5)
    analysis.add_rock(rock, HoekBrown(E, nu, UCS, GSI, mi, 0, bool(associated)) if GSI else MohrCoulomb(E, nu, c, phi, psi))
    analysis.add_void(lining)
    if EA:
        bolt = Bolts(analysis, np.array([[R, 0]]), np.array([[1, 0]]), bolt_length, EA, bond, spacing=1, segments=12)
    dug = analysis.factor()
    analysis.unload(rock[:, 0], dug)
    analysis.ramp(dug, release)
    if t:
        material = MohrCoulomb(Ec, nu_c, lining_c, lining_phi, lining_phi) if lining_c else Elastic(Ec, nu_c)
        concrete = analysis.place(lining, material)
    if EA:
        bolt.install(slice(1))
    analysis.ramp(dug, 1 - pi / p0)

    def closure(radius: float) -> float:
        return (analysis.settlement(radius) - analysis.settlement(-radius)) / 2

    results = {"crown": closure(1.00001 * R), "at_3R": closure(3 * R)}
    if t:
        thrust, moment = analysis.section_forces(lining, t)
        waist = len(lining) // 2
        results |= {"N": thrust[waist], "M": moment[waist], "gamma": analysis.shear_strain(concrete, lining)[waist, 1]}
    if EA:
        results["bolt"] = bolt.loads()[0]
    return results


if __name__ == "__main__":
    main(circle)
