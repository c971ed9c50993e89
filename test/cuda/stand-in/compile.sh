#!/bin/sh
# Compiles kernel $2 of the CUDA C in file $1 for the host, into a file named by its content in the
# same folder, and prints that name. Undefined behaviour traps, and so fails the test.
set -eu
here=$(dirname "$0")
out=$(dirname "$1")/$( (echo "$2"; cat "$1") | sha256sum | cut -c1-24).so
if [ ! -f "$out" ]; then
  (sed -E 's/extern __shared__(.*)\[\];/extern\1[] asm("dynamic_shared");/' "$1"; echo "EXPORT($2)") |
    g++ -x c++ -std=c++17 -pipe -w -shared -fPIC -fvisibility=hidden -fno-gnu-unique -fno-exceptions \
      -fsanitize=undefined,float-cast-overflow -fno-sanitize=null,pointer-overflow \
      -fsanitize-undefined-trap-on-error -nostdlib -include "$here/host.h" - -o "$out.$$"
  mv "$out.$$" "$out"
fi
printf %s "$out"
