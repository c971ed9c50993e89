#!/bin/sh
# Stands in for llvm-spirv, and then takes the vectors of its output apart, since Oclgrind
# miscomputes vectors of booleans. The last argument is the file to write.
set -e
"$FUZZ_LLVM_SPIRV" "$@"
for output; do :; done
"$FUZZ_OPT" -passes=scalarizer "$output" -o "$output.scalar"
mv "$output.scalar" "$output"
