"""Finds the longest repeat from two exports, without loading them: read_npy.py SA.npy LCP.npy

Make them with `gpusa export INDEX sa --as npy -o SA.npy`, and the same for lcp.
"""

import sys

import numpy as np

sa = np.load(sys.argv[1], mmap_mode="r")
lcp = np.load(sys.argv[2], mmap_mode="r")
slot = int(lcp.argmax())
print(f"{lcp[slot]} symbols at {sa[slot - 1]} and {sa[slot]}")
