"""ALMaSS's named distributions, as tables of equally likely values: a draw is then one look-up."""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

QUANTILES = 2000


@functools.lru_cache(maxsize=32)
def quantiles(kind: str, shape: tuple[float, ...]) -> NDArray[np.float64]:
    return values_below(kind, shape, (np.arange(QUANTILES) + 0.5) / QUANTILES)


def values_below(kind: str, shape: tuple[float, ...], shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values that these shares of all draws do not exceed."""
    if kind == "BETA":
        shares = np.asarray(shares, np.float64)
        return _of_beta(tuple(shape), shares.tobytes()).reshape(shares.shape).copy()[()]
    if kind == "DISCRETE":
        return np.searchsorted(np.cumsum(shape) / sum(shape), shares).astype(float)
    low, high = shape
    return np.floor(low + shares * (high + 1 - low)) if kind == "UNIINT" else low + shares * (high - low)


@functools.lru_cache(maxsize=32)
def _of_beta(shape: tuple[float, ...], shares: bytes) -> NDArray[np.float64]:
    return betaincinv(*shape, np.frombuffer(shares))


def distribution_problems(kind: str, shape: tuple[float, ...]) -> Iterator[str]:
    if kind == "BETA" and min(shape) <= 0:
        yield "both arguments of BETA must be above 0."
    if kind == "DISCRETE" and sum(shape) <= 0:
        yield "DISCRETE needs at least one weight above 0."
    if kind == "UNIINT" and (len(shape) != 2 or shape[0] > shape[1]):
        yield "UNIINT takes two whole numbers, the least and then the most."
    if kind == "UNIREAL" and not shape[0] <= shape[1] <= 1:
        yield "UNIREAL takes the least and then the most, both from 0 to 1."
