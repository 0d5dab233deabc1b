"""Telling this user's checkpoints from anyone else's, whose pickles could run any code."""

import hmac
import os
import secrets
from pathlib import Path

import platformdirs

_KEY_BYTES = 32  # The key is as long as the SHA-256 digest.
# Where no key can be kept, a process can still carry on from its own checkpoints.
_KEY_OF_THIS_PROCESS = secrets.token_bytes(_KEY_BYTES)


class Signer:
    """Signs with a secret that is made on first use, and that only this user can read."""

    def __init__(self) -> None:
        self.key_file = platformdirs.user_state_path("tmaa-pareto", False) / "checkpoint.key"
        self.fault: OSError | None = None  # Why the key will not outlast this process.
        try:
            self._key = _kept_key(self.key_file)
        except OSError as error:
            self._key, self.fault = _KEY_OF_THIS_PROCESS, error

    def signature(self, content: bytes) -> str:
        return hmac.new(self._key, content, "sha256").hexdigest()

    def signed(self, content: bytes, signature: str) -> bool:
        return signature.isascii() and hmac.compare_digest(self.signature(content), signature)


def _kept_key(path: Path) -> bytes:
    if not path.exists() or path.stat().st_size < _KEY_BYTES:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Two first runs at once may both append, and both then read the same first bytes.
        with open(path, "ab", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(secrets.token_bytes(_KEY_BYTES))
    return path.read_bytes()[:_KEY_BYTES]
