"""Elastic grouted bolts with face plates, in m and MN.

A bolt has its own movement w along its axis, and slips against the rock on a spring. Tied rigidly, it would
put point loads on the rock, and its force would change with every finer mesh.
"""

import getfem as gf
import numpy as np

from analysis import Analysis
from mesh import INNER_FACE, Array

PLATE = 1e5  # MN/m: rigid, beside a bolt


class Bolts:
    def __init__(self, analysis: Analysis, heads: Array, directions: Array, length: float,
                 stiffness: float, bond: float, spacing: float, segments: int) -> None:
        """`stiffness` is EA. `bond` is the force on a metre of bolt for a metre of slip. `spacing` is along the tunnel."""
        self.analysis, self.model, self.count = analysis, analysis.model, len(heads)
        lines = gf.Mesh("empty", 2)
        for head, direction in zip(heads, directions):
            nodes = head + np.linspace(1e-3, length, segments + 1)[:, None] * direction  # starts just inside the rock
            for k in range(segments):
                lines.add_convex(gf.GeoTrans("GT_PK(1,1)"), nodes[k:k + 2].T)
        plates = 1  # a region: the inner end of each bolt's first segment
        lines.set_region(plates, np.array([segments * np.arange(self.count), np.full(self.count, INNER_FACE)]))

        movement = gf.MeshFem(lines, 1)
        movement.set_classical_fem(2)
        points = gf.MeshIm(lines, gf.Integ("IM_GAUSS1D(3)"))
        self.scalars = gf.MeshImData(points, -1)
        self.alive = lines, movement, points  # GetFEM frees what Python no longer holds
        self.model.add_fem_variable("w", movement)
        self.model.add_interpolate_transformation_from_expression("rock", lines, analysis.mesh.getfem, "X")
        for name in "installed", "failing", "strain_installed":
            self.model.add_im_data(name, self.scalars)

        axis = "Normalized(Reshape(element_K, 2))"
        slip = f"(w - Interpolate(u, rock).{axis})*(Test_w - Interpolate(Test_u, rock).{axis})"
        self.model.add_linear_term(points, f"{bond / spacing}*{slip}")
        self.model.add_linear_term(points, f"{PLATE / spacing}*{slip}", plates)
        self.strain, self.loss = f"(Grad_w.{axis})", analysis.factor()
        self.force = f"{stiffness}*installed*(1 - {self.loss}*failing)*({self.strain} - strain_installed)"
        self.model.add_nonlinear_term(points, f"{self.force}/{spacing}*(Grad_Test_w.{axis})")

    def each(self, expression: str) -> Array:
        """Its values at the Gauss points, in a row for each bolt."""
        return self.model.interpolation(expression, self.scalars).reshape(self.count, -1)

    def assign(self, name: str, which: slice | int, expression: str) -> None:
        values = self.each(name)
        values[which] = self.each(expression)[which]
        self.model.set_variable(name, values.ravel())

    def install(self, which: slice) -> None:
        self.assign("strain_installed", which, self.strain)
        self.assign("installed", which, "1")

    def loads(self) -> Array:
        """The largest tension along each bolt."""
        return self.each(self.force).max(axis=1)

    def remove(self, bolt: int) -> None:
        """Takes one bolt's stiffness away, and finds the new equilibrium."""
        self.assign("failing", bolt, "1")
        self.model.set_variable(self.loss, [0.0])
        self.analysis.ramp(self.loss, 1, steps=1)
        self.assign("installed", bolt, "0")
