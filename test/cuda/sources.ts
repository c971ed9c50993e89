/** CUDA C that our compiler did not write. */
export const REVERSE = `
struct Shift { double scale; int amount; };
extern "C" __global__ void reverse(float *out, unsigned char bias, const float *xs, Shift shift) {
  extern __shared__ float tile[];
  unsigned i = blockIdx.x * blockDim.x + threadIdx.x;
  tile[threadIdx.x] = xs[i];
  __syncthreads();
  out[i] = tile[blockDim.x - 1 - threadIdx.x] * shift.scale + shift.amount + bias + EXTRA;
}`;
