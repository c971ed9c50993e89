"""Launches a kernel that `tscompute build` wrote, from Python, with nothing but its JSON file.

    python3 host.py out/saxpy.json 3 '[0, 0, 0]' 2 '[1, 2, 3]' '[4, 5, 6]'

The arguments are the description, the number of work-items, and the kernel's own. It prints the
buffers afterwards. To stay short it handles one dimension, global buffers and 32-bit scalars.
"""
import ctypes as c
import ctypes.util
import json
import sys
from pathlib import Path

TYPES = {"f32": c.c_float, "i32": c.c_int32, "u32": c.c_uint32}
ALL_DEVICES, COPY_HOST_PTR, FAULT_WORDS = 0xFFFFFFFF, 1 << 5, 9
cl = c.CDLL(ctypes.util.find_library("OpenCL"))


def call(name, *args):
    status = getattr(cl, name)(*args)
    if status != 0:
        sys.exit(f"{name} failed with {status}")


def create(name, *args):
    function, status = getattr(cl, name), c.c_int()
    function.restype = c.c_void_p
    handle = c.c_void_p(function(*args, c.byref(status)))
    if status.value != 0:
        sys.exit(f"{name} failed with {status.value}")
    return handle


def size(value):
    return c.c_size_t(c.sizeof(value))


path, count, values = Path(sys.argv[1]), int(sys.argv[2]), [json.loads(a) for a in sys.argv[3:]]
description = json.loads(path.read_text("utf-8"))
entry = description["code"]["opencl-c"]["scalar"]

platform, device = c.c_void_p(), c.c_void_p()
call("clGetPlatformIDs", 1, c.byref(platform), None)
call("clGetDeviceIDs", platform, c.c_uint64(ALL_DEVICES), 1, c.byref(device), None)
context = create("clCreateContext", None, 1, c.byref(device), None, None)
queue = create("clCreateCommandQueue", context, device, c.c_uint64(0))
source = c.c_char_p((path.parent / entry["file"]).read_bytes())
program = create("clCreateProgramWithSource", context, 1, c.byref(source), None)
call("clBuildProgram", program, 1, c.byref(device), b"", None, None)
kernel = create("clCreateKernel", program, entry["name"].encode())

buffers = {}


def buffer(name, data):
    handle = create("clCreateBuffer", context, c.c_uint64(COPY_HOST_PTR), size(data), data)
    buffers[name] = handle, data
    return handle


def argument(slot):
    kind, param = slot["kind"], slot.get("param")
    if kind == "memory":
        declared = description["params"][param]
        element = TYPES[declared["type"]["scalar"]]
        return buffer(declared["name"], (element * len(values[param]))(*values[param]))
    if kind == "faults":
        return buffer(None, (c.c_int32 * FAULT_WORDS)())
    if kind == "value":
        return TYPES[slot["scalar"]](values[param])
    if kind == "length":
        return c.c_int32(len(values[param]))
    if kind == "range":
        return c.c_int32(count if slot["axis"] == 0 else 1)
    return c.c_int32({"start": 0, "offset": 0, "faultRecord": 1}[kind])


for position, slot in enumerate(entry["slots"]):
    value = argument(slot)
    call("clSetKernelArg", kernel, position, size(value), c.byref(value))
work_items = c.c_size_t(count)
call("clEnqueueNDRangeKernel", queue, kernel, 1, None, c.byref(work_items), None, 0, None, None)

results = {}
for name, (handle, data) in buffers.items():
    call("clEnqueueReadBuffer", queue, handle, 1, c.c_size_t(0), size(data), data, 0, None, None)
    results[name] = list(data)
failed, site, index = results.pop(None, [0, 0, 0])[:3]
if failed:
    where = description["sites"][site - 1]
    sys.exit(f"A check failed at {where['file']}:{where['line']}, for index {index}")
print(json.dumps(results))
