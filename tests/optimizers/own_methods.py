"""Optimisers of the kinds that students write."""

import numpy as np
from scipy.optimize import minimize

from octlab import Optimizer


class Descent(Optimizer):
    def __init__(self, problem, rate=1.0, **settings):
        super().__init__(problem, **settings)
        self.rate = rate

    def advance(self, x, memory):
        return x - self.rate * self.landscape.gradient(x)


class Momentum(Optimizer):
    def advance(self, x, memory):
        memory["v"] = 0.8 * memory.get("v", 0) - 0.5 * self.landscape.gradient(x)
        return x + memory["v"]


class Adam(Optimizer):
    """Changes x, the gradient and the memory's arrays in place."""

    def advance(self, x, memory):
        if not memory:
            memory.update(n=0, moments=[np.zeros_like(x), np.zeros_like(x)])
        memory["n"] += 1
        (first, second), gradient = memory["moments"], self.landscape.gradient(x)
        first += 0.1 * (gradient - first)
        gradient **= 2
        second += 0.001 * (gradient - second)
        size = np.sqrt(second / (1 - 0.999 ** memory["n"])) + 1e-8
        x -= 0.03 * first / (1 - 0.9 ** memory["n"]) / size
        return x


class RandomSearch(Optimizer):
    def advance(self, x, memory):
        trial = self.landscape.clip(x + 0.1 * self.rng.normal(size=len(x)))
        return trial if self.landscape.value(trial) < self.landscape.value(x) else x


class Annealing(Optimizer):
    def advance(self, x, memory):
        memory["T"] = 0.9 * memory.get("T", 0.05)
        here = self.landscape.value(x)
        trial = x + 0.1 * self.rng.normal(size=len(x))
        rise = self.landscape.value(trial) - here
        return trial if rise < -memory["T"] * np.log(self.rng.random()) else x


class SciPyStep(Optimizer):
    def advance(self, x, memory):
        both, once = self.landscape.value_and_gradient, {"maxiter": 1}
        return minimize(both, x, jac=True, method="L-BFGS-B", options=once).x


class Scheduled(Optimizer):
    """Has a function among its attributes, which no file can hold."""

    def __init__(self, problem, schedule, **settings):
        super().__init__(problem, **settings)
        self.schedule, self.noise = schedule, np.array([0.01, 0.02])

    def advance(self, x, memory):
        memory["n"] = memory.get("n", 0) + 1
        kick = self.noise[memory["n"] % 2] * self.rng.normal(size=len(x))
        return x - self.schedule(memory["n"]) * self.landscape.gradient(x) + kick
