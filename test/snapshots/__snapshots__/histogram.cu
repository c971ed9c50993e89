namespace tscompute {

extern "C" __global__ void __launch_bounds__(256) histogram_kernel(
    unsigned *counts, const unsigned char *bytes, int offset_x, unsigned first_block_y,
    unsigned first_block_z) {
  __shared__ unsigned bins[256];
  bins[(int)threadIdx.x] = 0u;
  __syncthreads();
  int index = (int)bytes[(int)(blockIdx.x * blockDim.x + threadIdx.x) + offset_x];
  atomicAdd(&bins[index], 1u);
  __syncthreads();
  counts[(int)((unsigned)blockIdx.x * 256u + (unsigned)threadIdx.x)] = bins[(int)threadIdx.x];
}

}
