"""Excavation in stages, in plane strain, in m, MN and MPa, with tension positive.

GetFEM supplies the elements, the assembly, Newton's method and the linear solver. This file applies the loads in steps.
"""

import itertools
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import getfem as gf
import numpy as np

from materials import Elastic
from mesh import INNER_FACE, Array, Elements, Mesh

# Newton's method stalls on perfect plasticity. So a step keeps a share of the stress beyond the strength: a viscosity,
# after Duvaut and Lions (1972). That would understate strains, so each stage ends with steps that let the excess drain.
# The next five numbers affect the cost, and were set by trial. The tolerance decides the result.
VISCOSITY = 0.02
THINNING = 8  # the viscosity falls by this factor in each step of the draining
RELAXATION_STEPS = 25
ITERATIONS = 12
HALVINGS = 6

COLLAPSE = 2.0  # m: no movement beyond this is a result
VOID = 0.1  # MPa: the modulus of what is not yet built, or is dug out


class NotConverged(Exception):
    pass


@dataclass
class Part:
    """Rock or lining that carries stress. The strings are in GetFEM's weak form language."""

    region: int
    term: int
    stress: str
    overstress: str
    strain: str  # since the part was placed


class Analysis:
    def __init__(self, mesh: Mesh, in_situ: str, steps: float, tolerance: float) -> None:
        """The model's sides and base are on rollers. `in_situ` is the stress before excavation.

        `steps` is the number of load steps in a whole excavation. `tolerance` bounds both Newton's
        relative error and the overstress that is left at the end of a stage.
        """
        gf.util_trace_level(0)
        gf.util_warning_level(0)
        self.mesh, self.steps, self.tolerance = mesh, steps, tolerance
        self.parts: list[Part] = []
        self.serial = itertools.count()

        # Eight nodes and 2 x 2 Gauss points: this element does not lock when plastic flow keeps the volume.
        self.nodes = gf.MeshFem(mesh.getfem, 2)
        self.nodes.set_fem(gf.Fem("FEM_Q2_INCOMPLETE(2)"))
        self.points = gf.MeshIm(mesh.getfem, gf.Integ("IM_GAUSS_PARALLELEPIPED(2,3)"))
        self.scalars, self.tensors = gf.MeshImData(self.points, -1), gf.MeshImData(self.points, -1, [2, 2])
        x, y = self.nodes.basic_dof_nodes()
        horizontal = np.arange(len(x)) % 2 == 0
        held = np.where(horizontal, np.isclose(x, x.min()) | np.isclose(x, x.max()), np.isclose(y, y.min()))
        self.unknowns = gf.MeshFem("partial", self.nodes, np.flatnonzero(~held))

        self.model = gf.Model("real")
        self.model.add_fem_variable("u", self.unknowns)
        self.model.add_fem_data("u_before", self.unknowns)
        self.model.add_im_data("stress_before", self.tensors)
        self.model.add_initialized_data("viscosity", [VISCOSITY])
        self.model.add_macro("in_situ", in_situ)

    # What is built and dug

    def factor(self) -> str:
        """A new load factor, at 0, for `ramp` to raise."""
        name = f"factor{next(self.serial)}"
        self.model.add_initialized_data(name, [0.0])
        return name

    def place(self, elements: Elements, material: Elastic, balanced: str = "0*Id(2)") -> Part:
        """Adds a part to the ground as it now stands. It starts with a stress that is already in equilibrium."""
        p_before = "(Trace(stress_before)/2)"
        p = f"({p_before} + {material.bulk}*(Div_u - Div_u_before))"
        d = f"(Deviator(stress_before) + {2 * material.shear}*Deviator(Sym(Grad_u - Grad_u_before)))"
        trial, bearable = f"({p}*Id(2) + {d})", material.stress(p, d, p_before)
        stress = f"((1 - viscosity)*{bearable} + viscosity*{trial})"

        region, placed = self.mesh.region(elements), f"u_placed{next(self.serial)}"
        self.model.add_initialized_fem_data(placed, self.unknowns, self.model.variable("u"))
        self.store(balanced, region)
        term = self.model.add_nonlinear_term(self.points, f"({stress} - {balanced}):Grad_Test_u", region)
        self.parts.append(Part(region, term, stress, f"Norm({trial} - {bearable})", f"Sym(Grad_u - Grad_{placed})"))
        return self.parts[-1]

    def add_rock(self, elements: Elements, material: Elastic) -> Part:
        return self.place(elements, material, "in_situ")

    def add_void(self, elements: Elements) -> None:
        """Holds nodes that belong to no part."""
        self.model.add_linear_term(self.points, f"{VOID}*Sym(Grad_u):Grad_Test_u", self.mesh.region(elements))

    def add_weight(self, part: Part, weight: str) -> None:
        self.model.add_source_term(self.points, f"-{weight}*Test_u(2)", part.region)

    def unload(self, elements: Elements, share: str) -> None:
        """Takes that share of the stress in situ off the inner face of the elements."""
        self.model.add_source_term(self.points, f"-{share}*(in_situ*Normal).Test_u", self.mesh.region(elements, INNER_FACE))

    def dig_out(self, rock: Part, elements: Elements, share: str) -> None:
        """Replaces rock by the forces that it exerts, less that share of them."""
        self.parts.remove(rock)
        self.model.delete_brick(rock.term)
        self.model.add_source_term(self.points, f"-(1 - {share})*(stress_before - in_situ):Grad_Test_u", rock.region)
        self.add_void(elements)

    # Load steps

    def ramp(self, factor: str, to: float, steps: int = 0) -> None:
        """One stage: raises a factor, and lets the ground come to rest."""
        at = self.model.variable(factor)[0]
        size = (to - at) / (steps or max(1, round(self.steps * (to - at))))
        rate, halvings = np.zeros(self.unknowns.nbdof()), 0
        while to - at > 1e-9:
            self.model.set_variable(factor, [at + size])
            movement = self.step(VISCOSITY, rate * size)
            if movement is not None:
                at, rate = at + size, movement / size
            elif halvings < HALVINGS:
                size, halvings = size / 2, halvings + 1
            else:
                raise NotConverged(f"no equilibrium past {at:.1%} of the load")
        self.relax()

    def relax(self) -> None:
        """Steps at constant load, with less and less viscosity, until every stress is within the strength."""
        viscosity = VISCOSITY / THINNING
        for _ in range(RELAXATION_STEPS):
            if self.overstress() < self.tolerance:
                return
            if self.step(viscosity, np.zeros(self.unknowns.nbdof())) is None:
                viscosity = min(viscosity * THINNING / 2, VISCOSITY)
            else:
                viscosity /= THINNING
        raise NotConverged("the ground does not come to rest")

    def step(self, viscosity: float, guess: Array) -> Array | None:
        """Finds equilibrium from a guess at the movement. Returns the movement, or None if Newton's method fails."""
        before = self.model.variable("u_before").copy()
        self.model.set_variable("viscosity", [viscosity])
        self.model.set_variable("u", before + guess)
        _, converged = self.model.solve("max_res", self.tolerance, "max_iter", ITERATIONS,
                                        "lsolver", "mumps", "lsearch", "simplest")
        after = self.model.variable("u").copy()
        if not converged:
            self.model.set_variable("u", before)
            return None
        if not np.abs(after).max() < COLLAPSE:
            raise NotConverged("the tunnel collapses")
        for part in self.parts:
            self.store(part.stress, part.region)
        self.model.set_variable("u_before", after)
        return after - before

    def store(self, stress: str, region: int) -> None:
        change = self.model.interpolation(f"{stress} - stress_before", self.tensors, region)
        self.model.set_variable("stress_before", self.model.variable("stress_before") + change)

    def overstress(self) -> float:
        """The largest excess over the strength, as a share of the stress there."""
        scale = "(Norm(in_situ) + Norm(stress_before))"
        return max(self.model.interpolation(f"{part.overstress}/{scale}", self.scalars, part.region).max() for part in self.parts)

    # Results

    def settlement(self, y: float) -> float:
        """Of the rock at that height, over or under the tunnel's axis."""
        return -self.model.interpolation("u(2)", np.array([[1e-6], [y]]), self.mesh.getfem)[0]

    def at_gauss_points(self, expression: str, elements: Elements) -> Array:
        """Indexed as the elements are, then along the wall, then outwards."""
        return self.model.interpolation(expression, self.scalars).reshape(-1, 2, 2)[elements]

    def shear_strain(self, part: Part, elements: Elements) -> Array:
        """Each element's mean of sqrt(J2) of the strain."""
        root_j2 = f"sqrt((Norm_sqr({part.strain}) - sqr(Trace({part.strain}))/3)/2)"
        return self.at_gauss_points(root_j2, elements).mean(axis=(-2, -1))

    def section_forces(self, lining: Elements, thickness: float) -> tuple[Array, Array]:
        """The thrust N and the moment M, per metre of tunnel, at each element along a lining of equal layers."""
        along, layers = "Normalized(element_K(:,2))", lining.shape[1]
        pressure = -self.at_gauss_points(f"(stress_before*{along}).{along}", lining).mean(axis=2)
        depths = np.arange(layers)[:, None] + (1 + np.array([-1, 1]) / np.sqrt(3)) / 2
        lever = thickness * (1 / 2 - depths / layers)
        return thickness * pressure.mean(axis=(1, 2)), thickness * (pressure * lever).mean(axis=(1, 2))


def main(model: Callable[..., dict[str, float]]) -> None:
    """Runs a model on the arguments NAME=VALUE. Writes results.txt only if every stage converged."""
    results = Path("results.txt")
    results.unlink(missing_ok=True)
    inputs = {name: float(value) for name, value in (argument.split("=") for argument in sys.argv[1:])}
    try:
        outputs = model(**inputs)
    except NotConverged as reason:
        sys.exit(f"not converged: {reason}")
    results.write_text("".join(f"{name} = {value:.5g}\n" for name, value in outputs.items()))
