// What the machine can do at best: stream memory, and multiply and add in registers.

kernel void stream(global float* out, global const float* x, global const float* y) {
  int i = get_global_id(0);
  vstore16(vload16(i, x) + vload16(i, y), i, out);
}

kernel void scan(global float* out, global const float* x, int count) {
  int first = get_global_id(0) * count;
  float16 sum = 0;
  for (int i = first; i < first + count; i++) sum += vload16(i, x);
  vstore16(sum, get_global_id(0), out);
}

// Twelve independent chains hide the latency of each multiply-add.
kernel void arithmetic(global float* out, int rounds) {
  float16 seed = vload16(get_global_id(0), out), chain[12];
#pragma unroll
  for (int k = 0; k < 12; k++) chain[k] = seed + (float)k;
  for (int round = 0; round < rounds; round++) {
#pragma unroll
    for (int k = 0; k < 12; k++) chain[k] = chain[k] * 0.5f + 1.0f;
  }
#pragma unroll
  for (int k = 1; k < 12; k++) chain[0] += chain[k];
  vstore16(chain[0], get_global_id(0), out);
}
