namespace tscompute {

extern "C" __global__ void collatz_kernel(
    int *steps, int range_x, int range_y, int range_z, int offset_x, unsigned first_block_y,
    unsigned first_block_z) {
  if ((unsigned)(blockIdx.x * blockDim.x + threadIdx.x) >= (unsigned)range_x || (unsigned)((first_block_y + blockIdx.y) * blockDim.y + threadIdx.y) >= (unsigned)range_y || (unsigned)((first_block_z + blockIdx.z) * blockDim.z + threadIdx.z) >= (unsigned)range_z) return;
  int count = 0;
  int n = (int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x + 1;
  for (; n != 1; count = (int)((unsigned)count + 1u)) {
    n = (n & 1) != 0 ? (int)(3u * (unsigned)n + 1u) : n >> 1;
  }
  steps[(int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x] = count;
}

}
