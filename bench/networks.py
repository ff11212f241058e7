"""The reference networks, with seeded random weights. Run this file to write them to networks/ again."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float32]


@dataclass(frozen=True)
class Network:
    """A perceptron on standard normal inputs. Each output is compared with a capacity:
    the first with a number, the others with a normal variable."""

    name: str
    widths: tuple[int, ...]
    activation: str  # the ONNX operator

    @property
    def label(self) -> str:
        return f"{'-'.join(map(str, self.widths))} {self.activation.lower()}"

    @property
    def file(self) -> Path:
        return Path(__file__).resolve().parent / "networks" / f"{self.name}.onnx"

    @cached_property
    def layers(self) -> list[tuple[Array, Array]]:
        """Weights [out, in] and bias, large enough to bend the activations."""
        random = np.random.default_rng(self.widths)
        gain = {"Sigmoid": 3, "Tanh": 1}[self.activation]
        return [
            (random.normal(0, gain / n**0.5, (m, n)).astype(np.float32), random.normal(0, 0.3, m).astype(np.float32))
            for n, m in pairwise(self.widths)
        ]

    def forward(self, x: Array) -> Array:
        """Maps [input, sample] to [output, sample], in place where NumPy allows."""
        for depth, (weights, bias) in enumerate(self.layers, 1):
            x = weights @ x
            x += bias[:, None]
            if depth == len(self.layers):
                break
            if self.activation == "Tanh":
                np.tanh(x, out=x)
            else:
                np.exp(np.negative(x, out=x), out=x)
                x += 1
                np.reciprocal(x, out=x)
        return x

    @cached_property
    def capacities(self) -> list[tuple[float, float]]:
        """Mean and sd of each capacity, for a Pf of about 2%."""
        y = self.forward(np.random.default_rng(1).standard_normal((self.widths[0], 100_000), np.float32))
        return [(float(np.quantile(row, 0.98)), float(row.std()) / 10 if k else 0.0) for k, row in enumerate(y)]

    def study(self) -> str:
        inputs = [f"x{j + 1}" for j in range(self.widths[0])]
        outputs = [f"y{k + 1}" for k in range(self.widths[-1])]
        lines = ["[model]", f"file = '{self.file}'", f"inputs = {inputs}", f"outputs = {outputs}", "[variables]"]
        lines += [f"{name} = {{ dist = 'normal', mean = 0, sd = 1 }}" for name in inputs]
        for name, (mean, sd) in zip(outputs, self.capacities):
            capacity = f"{{ dist = 'normal', mean = {mean}, sd = {sd} }}" if sd else mean
            lines += ["[[limit]]", f"name = 'limit {name}'", f"response = '{name}'", f"capacity = {capacity}",
                      "fails = 'above'"]
        return "\n".join([*lines, "[analysis]", "methods = ['mcs']", ""])

    def write_onnx(self) -> None:
        import onnx
        from onnx import helper, numpy_helper

        nodes, constants, value = [], [], "x"
        for depth, (weights, bias) in enumerate(self.layers, 1):
            constants += [numpy_helper.from_array(weights, f"w{depth}"), numpy_helper.from_array(bias, f"b{depth}")]
            last = depth == len(self.layers)
            total = "y" if last else f"z{depth}"
            nodes.append(helper.make_node("Gemm", [value, f"w{depth}", f"b{depth}"], [total], transB=1))
            if not last:
                value = f"h{depth}"
                nodes.append(helper.make_node(self.activation, [total], [value]))
        x = helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, ["rows", self.widths[0]])
        y = helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, ["rows", self.widths[-1]])
        graph = helper.make_graph(nodes, self.name, [x], [y], constants)
        onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=8), str(self.file))


NETWORKS = [
    Network("small", (3, 8, 8, 8, 8, 3), "Sigmoid"),
    Network("wide", (8, 64, 64, 3), "Tanh"),
    Network("odd", (5, 13, 7, 2), "Sigmoid"),
]

if __name__ == "__main__":
    for network in NETWORKS:
        network.write_onnx()
