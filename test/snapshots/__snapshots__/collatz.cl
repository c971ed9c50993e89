kernel void collatz_kernel(
    global int *steps, int steps_start, int range_x, int range_y, int range_z, int offset_x) {
  steps += steps_start;
  if ((uint)get_global_id(0) >= (uint)range_x || (uint)get_global_id(1) >= (uint)range_y || (uint)get_global_id(2) >= (uint)range_z) return;
  int count = 0;
  int n = (int)get_global_id(0) + offset_x + 1;
  for (; n != 1; count = (int)((uint)count + 1u)) {
    n = (n & 1) != 0 ? (int)(3u * (uint)n + 1u) : n >> 1;
  }
  steps[(int)get_global_id(0) + offset_x] = count;
}
