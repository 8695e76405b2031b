"""Becomes the `gpusa` command. It stands outside the package, so that NumPy is not loaded first."""

import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "gpusa", "bin", "gpusa")
    os.execv(program, ["gpusa", *sys.argv[1:]])
