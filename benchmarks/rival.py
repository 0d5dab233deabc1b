"""A short SciPy program for one design of a large array, against which the search is held.

For `vas` at half a wavelength with two harmonics, it lowers the SBL under limits on SLL and FNBW:
L-BFGS-B on all on-times at once, on p-norms of sampled patterns, with gradients by FFT. It starts
again and again from Taylor tapers that are partly thinned by error diffusion.
"""

import time

import numpy as np
from scipy.optimize import minimize
from scipy.signal.windows import taylor
from scipy.special import expit
from threadpoolctl import threadpool_limits

from tmaa_pareto.antenna.design import Design

SHORTEST, PENALTY = 0.05, 12
DB = 20 / np.log(10)
ORDERS = np.array([[1], [2]])


def p_norm(weights: np.ndarray, kept: np.ndarray, p: float) -> tuple[float, float, np.ndarray]:
    """Over some samples: the norm in dB, the highest in dB, and the gradient by the weights."""
    fields = np.fft.fft(weights, len(kept))
    power = (fields.real**2 + fields.imag**2) * kept + 1e-30
    terms = (power / power.max()) ** (p / 2)
    gradient = np.fft.ifft(terms / terms.sum() / power * fields)[..., : weights.shape[-1]]
    top = DB / 2 * np.log(power.max())
    return top + DB / p * np.log(terms.sum()), top, DB * len(kept) * gradient


def cost(tau: np.ndarray, outside: np.ndarray, limit: float, p: float) -> tuple[float, np.ndarray]:
    turn, peak = np.exp(-2j * np.pi * ORDERS * tau), DB * np.log(tau.sum())
    sbl, _, by_lines = p_norm((1 - turn) / (2j * np.pi * ORDERS), np.ones(len(outside)), p)
    sll, _, by_carrier = p_norm(tau, outside, p)
    excess, blur = sll - peak - limit, DB / p
    gradient = (by_lines.conj() * turn).real.sum(axis=0) - DB / tau.sum()
    gradient += PENALTY * expit(excess / blur) * (by_carrier.real - DB / tau.sum())
    return sbl - peak + PENALTY * blur * np.logaddexp(excess / blur, 0), gradient


def one_design(count: int, sll: float, fnbw: float, random: np.random.Generator) -> float:
    taper = taylor(count, int(random.integers(4, 9)), -sll)
    taper = (taper / taper.max() * random.uniform(1, 1.2)).clip(0, 1)
    thinned = np.diff(np.floor(np.cumsum(taper) + random.random()), prepend=0)
    tau = (taper + random.uniform(0.2, 1) * (thinned - taper)).clip(SHORTEST, 1)
    u = np.abs(np.fft.fftfreq(1 << int(np.log2(12 * count)), 0.5))
    edge, shortfall, best = np.sin(np.radians(fnbw / 2)) * random.uniform(0.85, 0.97), 0.0, np.inf
    for p in (8, 20, 50, 120, 300, 300):
        norm, top, _ = p_norm(tau, u >= edge, p)
        tau = minimize(
            cost,
            tau,
            (u >= edge, sll + norm - top - shortfall, p),
            "L-BFGS-B",
            jac=True,
            bounds=[(SHORTEST, 1)] * count,
            options={"maxiter": 150, "maxls": 50},
        ).x
        design = Design(tau, spacing=0.5, harmonics=2)
        true = design.model.measure(design.as_batch(), ["sll", "fnbw", "sbl"])[0]
        if true[0] <= sll and true[1] <= fnbw:
            best = min(best, true[2])
        edge *= max(min(0.997 * fnbw / true[1], 1), 0.96)
        shortfall += (p == 300) * min(true[0] - sll + 0.01, 0.2)
    return best


def lowest_sbl(count: int, sll: float, fnbw: float, seconds: float, seed: int) -> float:
    """Of the designs that meet the limits, as the package measures them."""
    random, best = np.random.default_rng(seed), np.inf
    Design([1, 1], spacing=0.5).model.warm_up()
    end = time.perf_counter() + seconds
    with threadpool_limits(1):
        while time.perf_counter() < end:
            best = min(best, one_design(count, sll, fnbw, random))
    return best
