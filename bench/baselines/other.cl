// Four workloads of other kinds, as an OpenCL programmer would write them.

kernel void sparse(global float* out, global const int* rowStart, global const int* columns,
                   global const float* values, global const float* x) {
  int row = get_global_id(0);
  float sum = 0;
  for (int k = rowStart[row]; k < rowStart[row + 1]; k++) sum += values[k] * x[columns[k]];
  out[row] = sum;
}

typedef struct {
  float3 position;
  float3 velocity;
  float mass;
  int bounces;
} Particle;

kernel void particles(global Particle* out, global const Particle* in, float dt) {
  int i = get_global_id(0);
  Particle p = in[i];
  p.velocity += ((float3)(0, -9.8f, 0) - p.velocity * (0.1f / p.mass)) * dt;
  p.position += p.velocity * dt;
  if (p.position.y < 0) {
    p.position *= (float3)(1, -1, 1);
    p.velocity *= (float3)(1, -0.8f, 1);
    p.bounces++;
  }
  out[i] = p;
}

float scene(float3 p) {
  float3 cell = (float3)(p.x - floor(p.x) - 0.5f, p.y, p.z - floor(p.z) - 0.5f);
  return fmin(length(cell) - 0.3f, p.y + 0.3f);
}

kernel void rayMarch(global float* out, int width) {
  int x = get_global_id(0), y = get_global_id(1);
  float3 direction = normalize((float3)((float)x / width - 0.5f, 0.25f - (float)y / width, 1));
  float travelled = 0;
  for (int step = 0; step < 64; step++) {
    float gap = scene((float3)(0, 1, 0) + direction * travelled);
    if (gap < 0.001f || travelled > 20) break;
    travelled += gap;
  }
  out[y * width + x] = fmin(travelled, 20.0f);
}

kernel void tiledMatmul(global float* c, global const float* a, global const float* b, int n) {
  local float tileA[16 * 16], tileB[16 * 16];
  int x = get_global_id(0), y = get_global_id(1), lx = get_local_id(0), ly = get_local_id(1);
  float sum = 0;
  for (int start = 0; start < n; start += 16) {
    tileA[ly * 16 + lx] = a[y * n + start + lx];
    tileB[ly * 16 + lx] = b[(start + ly) * n + x];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = 0; k < 16; k++) sum += tileA[ly * 16 + k] * tileB[k * 16 + lx];
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  c[y * n + x] = sum;
}
