"""Half of the Shilong Tunnel: a Mohr-Coulomb lining in Mohr-Coulomb rock, dug in one stage. y = 0 at the invert."""

from math import asin, atan2, cos, pi, sin

import mesh
from analysis import Analysis, main
from materials import MohrCoulomb

# From the paper, doi:10.56578/gsi020103, in m, MN and MPa.
HALF_WIDTH, HEIGHT, DEPTH = 6.0, 10.0, 150.0
ROCK_WEIGHT, ROCK_POISSON = 0.0215, 0.325
THICKNESS, LINING_WEIGHT = 0.3, 0.024
BOX = 70.0, -35.0, 45.0  # half the model's width, its base and its top

GAUGE = 1.0  # m of wall over which a strain is averaged


def outline(corner: float, invert: float, n: int) -> list[mesh.Array]:
    """The invert, the corner, the waist and the roof: arcs with common tangents, given the radii of the first two."""
    springline = HEIGHT - HALF_WIDTH
    rise, reach = invert - springline, HALF_WIDTH - corner
    dip = asin(((invert - corner) ** 2 - reach ** 2 - rise ** 2) / (2 * rise * reach))
    centre = reach * cos(dip), springline - reach * sin(dip)
    turn = atan2(centre[1] - invert, centre[0])
    return [mesh.arc((0, invert), invert, -pi / 2, turn, 4 * n),
            mesh.arc(centre, corner, turn, -dip, 6 * n),
            mesh.arc((0, springline), HALF_WIDTH, -dip, pi / 6, 10 * n),
            mesh.arc((0, springline), HALF_WIDTH, pi / 6, pi / 2, 6 * n)]


def shilong(E: float, c: float, phi: float, K0: float, release: float, corner: float, invert: float, dilation: float,
            fineness: float, steps: float, tolerance: float) -> dict[str, float]:
    """The inputs are described in shilong.toml."""
    n = round(fineness)
    arcs = outline(corner, invert, n)
    wall, grids = mesh.join(*arcs), mesh.Mesh()
    rock = grids.add(mesh.rock_grid(wall, mesh.project_on_box(wall, (0, HEIGHT / 2), *BOX), 9 * n, grading=1.5))
    lining = grids.add(mesh.lining_grid(wall, -THICKNESS, 0, 3 * n))

    ground = MohrCoulomb(1000 * E, ROCK_POISSON, c, phi)
    vertical = f"({ROCK_WEIGHT}*({DEPTH + HEIGHT / 2} - X(2)))"
    horizontal = f"max({K0}*{vertical}, {ground.active_pressure(vertical)})"  # weak rock cannot stand at a low K0
    analysis = Analysis(grids, f"(-[{horizontal}, 0; 0, {vertical}])", steps, tolerance)
    analysis.add_rock(rock, ground)
    analysis.add_void(lining)
    dug = analysis.factor()
    analysis.unload(rock[:, 0], dug)
    analysis.ramp(dug, release)

    concrete = analysis.place(lining, MohrCoulomb(modulus=25_500, poisson=0.2, cohesion=2.6, friction=61.1, dilation=dilation))
    analysis.add_weight(concrete, f"{LINING_WEIGHT}*({dug} - {release})/{1 - release}")
    analysis.ramp(dug, 1)

    results = {"Y [cm]": 100 * analysis.settlement(HEIGHT + 1e-4)}
    thirds = analysis.shear_strain(concrete, lining[10 * n:20 * n]).reshape(-1, 3, n).mean(axis=2)  # of the waist's thickness
    for k in range(3):
        results[f"gamma{k + 1} [per mille]"] = 1000 * mesh.running_mean(arcs[2], thirds[:, k], GAUGE).max()
    return results


if __name__ == "__main__":
    main(shilong)
