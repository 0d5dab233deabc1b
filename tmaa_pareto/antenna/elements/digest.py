"""Digests that name an element's patterns on any processor.

Processors differ in the last bits of sines and products, and so in the last bits of the samples.
Rounding each sample would not help, because among millions some lie on a boundary. So a digest is
the hash of a few random projections of all the samples, rounded. The rare projection that lies near
a boundary is accepted on either side of it.
"""

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

ROUND_OFF = 2e-6  # of the peak field: about thirty times the last bit of a sample
# Stored digests depend on these three.
_PROJECTIONS = 12
_STEP = 2.0**-14  # a change of this much in one sample, 84 dB below the peak, gives another digest
_ANGLES = ("theta", "phi", "angle")

Arrays = Mapping[str, np.ndarray]


def digests(arrays: Arrays, attributes: Mapping[str, Any]) -> Iterator[str]:
    """The digest, and then those that round-off could have made of it."""
    random = np.random.RandomState(0)  # NumPy promises never to change this generator's stream
    projections = np.zeros(_PROJECTIONS)
    for name in sorted(arrays):
        array = np.radians(arrays[name]) if name in _ANGLES else arrays[name]
        matrix = array.reshape(-1, array.shape[-1])
        by_row, by_column = (random.standard_normal((size, _PROJECTIONS)) for size in matrix.shape)
        projections += (by_row * (matrix @ by_column)).sum(0)
    nearby = np.rint((projections[:, None] + [0, -ROUND_OFF, ROUND_OFF]) / _STEP) + 0.0
    layout = _layout(arrays, attributes)
    for rounded in itertools.product(*map(dict.fromkeys, nearby.tolist())):
        yield hashlib.sha256(layout + np.array(rounded, "<f8").tobytes()).hexdigest()


def exact_digest(arrays: Arrays, attributes: Mapping[str, Any]) -> str:
    """The hash of every bit, which is what files from earlier releases hold."""
    digest = hashlib.sha256(_layout(arrays, attributes))
    for name in sorted(arrays):
        digest.update((arrays[name].astype("<f8") + 0.0).tobytes())  # -0.0 is 0.0
    return digest.hexdigest()


def _layout(arrays: Arrays, attributes: Mapping[str, Any]) -> bytes:
    if attributes["kind"] == "cut":  # its samples are the same in any solver's frame
        attributes = {key: value for key, value in attributes.items() if key != "frame"}
    shapes = {name: array.shape for name, array in arrays.items()}
    return json.dumps([attributes, shapes], sort_keys=True).encode()
