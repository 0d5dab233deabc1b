"""Digests (hashes) that identify an element's patterns, and are the same on any processor.

Processors differ in the last bits of sines and products, and so in the last bits of the samples.
Rounding each sample would not help, because among millions some lie on a boundary. So a digest is
the hash of a few random projections of all the samples, rounded. The rare projection that lies near
a boundary is accepted on either side of it.

`arrays` and `attributes` are what `Element.to_arrays` returns. The peak field is about 1.
"""

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

# The most by which two processors' samples differ: about thirty times single precision's last bit.
ROUND_OFF = 2e-6
# Stored digests depend on the next three constants, so they must never change.
_PROJECTIONS = 12
_STEP = 2.0**-14  # Projections are rounded to this, which is 84 dB below the peak field.
_ANGLES = ("theta", "phi", "angle")

Arrays = Mapping[str, np.ndarray]


def digests(arrays: Arrays, attributes: Mapping[str, Any]) -> Iterator[str]:
    """Yield the digest, and then the others that round-off could have given instead."""
    random = np.random.RandomState(0)  # NumPy promises never to change this generator's stream.
    projections = np.zeros(_PROJECTIONS)
    for name in sorted(arrays):
        array = np.radians(arrays[name]) if name in _ANGLES else arrays[name]
        matrix = array.reshape(-1, array.shape[-1])
        by_row, by_column = (random.standard_normal((size, _PROJECTIONS)) for size in matrix.shape)
        projections += (by_row * (matrix @ by_column)).sum(0)
    # Each projection has one rounded value, or two near a boundary. Adding 0.0 turns -0.0 into 0.0.
    candidates = np.rint((projections[:, None] + [0, -ROUND_OFF, ROUND_OFF]) / _STEP) + 0.0
    header = _header(arrays, attributes)
    for rounded in itertools.product(*map(dict.fromkeys, candidates.tolist())):
        yield hashlib.sha256(header + np.array(rounded, "<f8").tobytes()).hexdigest()


def exact_digest(arrays: Arrays, attributes: Mapping[str, Any]) -> str:
    """The hash of every bit, which is what files from earlier releases hold."""
    digest = hashlib.sha256(_header(arrays, attributes))
    for name in sorted(arrays):
        digest.update((arrays[name].astype("<f8") + 0.0).tobytes())  # This turns -0.0 into 0.0.
    return digest.hexdigest()


def _header(arrays: Arrays, attributes: Mapping[str, Any]) -> bytes:
    """The attributes and the arrays' shapes, which every digest covers exactly."""
    if attributes["kind"] == "cut":  # A cut's samples are the same in any solver's frame.
        attributes = {key: value for key, value in attributes.items() if key != "frame"}
    shapes = {name: array.shape for name, array in arrays.items()}
    return json.dumps([attributes, shapes], sort_keys=True).encode()
