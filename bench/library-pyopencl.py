"""PyOpenCL's sum, scan and radix sort, on the device named first and the data in the folder named second.

Each line of input names a job. The answer is one line, with a figure of the job's result.
"""
import sys

import numpy
import pyopencl
import pyopencl.array
from pyopencl.algorithm import RadixSort
from pyopencl.scan import InclusiveScanKernel

name, folder = sys.argv[1:]
devices = [device for platform in pyopencl.get_platforms() for device in platform.get_devices()]
context = pyopencl.Context([next(device for device in devices if device.name.strip() == name)])
queue = pyopencl.CommandQueue(context)
floats = pyopencl.array.to_device(queue, numpy.fromfile(f"{folder}/floats", numpy.float32))
keys = pyopencl.array.to_device(queue, numpy.fromfile(f"{folder}/keys", numpy.uint32))
scanned = pyopencl.array.empty_like(floats)
scanner = InclusiveScanKernel(context, numpy.float32, "a + b", neutral="0")
sorter = RadixSort(context, "uint *keys", key_expr="keys[i]", sort_arg_names=["keys"])


def scan():
    scanner(floats, scanned, queue=queue)
    return scanned[-1]


def sort():
    (ordered,), _ = sorter(keys, key_bits=32, queue=queue)
    return ordered[len(ordered) // 2]


JOBS = {"sum": lambda: pyopencl.array.sum(floats), "scan": scan, "sort": sort}

print("ready", flush=True)
for line in sys.stdin:
    print(JOBS[line.strip()]().get().item(), flush=True)
