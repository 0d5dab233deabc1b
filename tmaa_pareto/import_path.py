"""Keeping the user's own scripts, such as a `signal.py`, from standing in for libraries."""

# Python has loaded these already. Any other import, even pathlib, could find a user's file.
import os
import sys
from os.path import dirname, realpath


def library_path() -> list[str]:
    """`sys.path` without the current folder and the running script's, if no library is there."""
    users = {realpath(os.curdir)}
    if script := getattr(sys.modules.get("__main__"), "__file__", None):
        users.add(dirname(realpath(script)))
    users -= {dirname(dirname(realpath(__file__))), dirname(realpath(os.__file__))}
    users = {folder for folder in users if not folder.endswith(("site-packages", "dist-packages"))}
    return [entry for entry in sys.path if realpath(entry) not in users]
