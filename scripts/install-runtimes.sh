#!/bin/sh
# Installs the OpenCL runtimes and tools that the tests use, on Debian 12.
set -eu

if ! command -v apt-get >/dev/null; then
  echo 'This script needs apt-get. Elsewhere, install the equivalents of the packages that it lists.' >&2
  exit 1
fi
if [ "$(id -u)" -eq 0 ]; then as_root=''; else as_root='sudo'; fi

$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
  pocl-opencl-icd ocl-icd-opencl-dev mesa-opencl-icd oclgrind \
  spirv-tools spirv-headers llvm-spirv-15 \
  gcc g++ libc6-dev git python3
