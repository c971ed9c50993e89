#!/bin/sh
# Installs the OpenCL runtimes, tools and other releases of Node that the tests use, on Debian 12.
set -eu
cd "$(dirname "$0")/.."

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

# Debian 12 has none of these releases, so they come from conda-forge.
if ! command -v micromamba >/dev/null; then
  echo 'The other releases of Node need micromamba. Install it, and run this script again.' >&2
  exit 1
fi
for release in 20.19.3 22 24 26; do
  folder="$PWD/.cache/node-$release"
  [ -x "$folder/bin/node" ] ||
    micromamba create -y -q -p "$folder" --override-channels -c conda-forge "nodejs=$release"
done
