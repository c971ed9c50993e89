/* What CUDA C takes from its compiler, for the host's. It includes nothing, so it compiles fast. */
#include "kernel.h"

#define __global__
#define __device__
#define __shared__ static
#define __launch_bounds__(threads)
#define __align__(bytes) __attribute__((aligned(bytes)))

static thread_local Dim threadIdx, blockIdx, blockDim, gridDim;
static thread_local void (*__syncthreads)();
__align__(128) unsigned char dynamicShared[MAX_SHARED_BYTES] asm("dynamic_shared");

inline void __threadfence() { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
inline void __threadfence_block() { __threadfence(); }

typedef long long Long;
typedef unsigned long long ULong;

/* Only the overloads that CUDA has. */
#define FETCH(name, op, T) inline T name(T *p, T v) { return __atomic_fetch_##op(p, v, __ATOMIC_RELAXED); }
#define ORDERED(T) \
  inline T min(T a, T b) { return a < b ? a : b; } \
  inline T max(T a, T b) { return a > b ? a : b; } \
  EXTREME(atomicMin, min, T) EXTREME(atomicMax, max, T)
#define EXTREME(name, pick, T) inline T name(T *p, T v) { \
    T old = __atomic_load_n(p, __ATOMIC_RELAXED); \
    while (!__atomic_compare_exchange_n(p, &old, pick(old, v), false, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {} \
    return old; }
#define ATOMICS(T) \
  FETCH(atomicAdd, add, T) FETCH(atomicAnd, and, T) FETCH(atomicOr, or, T) FETCH(atomicXor, xor, T) \
  inline T atomicExch(T *p, T v) { return __atomic_exchange_n(p, v, __ATOMIC_RELAXED); } \
  inline T atomicCAS(T *p, T old, T v) { \
    __atomic_compare_exchange_n(p, &old, v, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED); \
    return old; }
ORDERED(int) ORDERED(unsigned) ORDERED(Long) ORDERED(ULong)
ATOMICS(int) ATOMICS(unsigned) ATOMICS(ULong)
FETCH(atomicSub, sub, int) FETCH(atomicSub, sub, unsigned)

#define BITS(name, To, From) inline To name(From x) { To y; __builtin_memcpy(&y, &x, sizeof y); return y; }
BITS(__int_as_float, float, int) BITS(__float_as_int, int, float)
BITS(__uint_as_float, float, unsigned) BITS(__float_as_uint, unsigned, float)
BITS(__longlong_as_double, double, Long) BITS(__double_as_longlong, Long, double)

inline int __clz(int x) { return x ? __builtin_clz(x) : 32; }
inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __mulhi(int a, int b) { return (Long)a * b >> 32; }
inline unsigned __umulhi(unsigned a, unsigned b) { return (ULong)a * b >> 32; }
inline Long __mul64hi(Long a, Long b) { return (__int128)a * b >> 64; }
inline ULong __umul64hi(ULong a, ULong b) { return (unsigned __int128)a * b >> 64; }

/* The C library's mathematics stands for CUDA's, so their accuracy is not what is tested. */
#define ONE(name) extern "C" { float name##f(float); double name(double); }
#define TWO(name) extern "C" { float name##f(float, float); double name(double, double); }
ONE(acos) ONE(acosh) ONE(asin) ONE(asinh) ONE(atan) ONE(atanh) ONE(ceil) ONE(cosh)
ONE(erf) ONE(erfc) ONE(exp) ONE(exp2) ONE(exp10) ONE(expm1) ONE(fabs) ONE(floor) ONE(lgamma) ONE(log)
ONE(log2) ONE(log10) ONE(log1p) ONE(logb) ONE(rint) ONE(round) ONE(sinh) ONE(sqrt)
ONE(tanh) ONE(tgamma) ONE(trunc)
/* glibc's own doubles miss OpenCL's bounds for these at some inputs. */
#define EXTENDED(name) extern "C" float name##f(float); inline double name(double x) { return __builtin_##name##l(x); }
EXTENDED(cbrt) EXTENDED(cos) EXTENDED(sin) EXTENDED(tan)
TWO(atan2) TWO(copysign) TWO(fdim) TWO(fmax) TWO(fmin) TWO(fmod) TWO(hypot) TWO(nextafter) TWO(pow) TWO(remainder)
extern "C" {
float fmaf(float, float, float), ldexpf(float, int);
double fma(double, double, double), ldexp(double, int);
}
inline double rsqrt(double x) { return 1 / __builtin_sqrtl(x); }
inline double sinOfTurns(long double x) { return __builtin_sinl(3.14159265358979323846264338327950288L * x); }
inline double sinpi(double x) {
  double r = remainder(x, 2);
  if (r == trunc(r)) return copysign(0, x);
  return sinOfTurns(fabs(r) > 0.5 ? copysign(1, r) - r : r);
}
inline double cospi(double x) { return sinOfTurns(0.5L - fabs(remainder(x, 2))); }
#define FLOAT(name, full) inline float name(float x) { return full(x); }
FLOAT(rsqrtf, rsqrt) FLOAT(sinpif, sinpi) FLOAT(cospif, cospi)
FLOAT(__cosf, cosf) FLOAT(__sinf, sinf) FLOAT(__tanf, tanf) FLOAT(__expf, expf) FLOAT(__exp10f, exp10f)
FLOAT(__logf, logf) FLOAT(__log2f, log2f) FLOAT(__log10f, log10f)
inline float __powf(float x, float y) { return exp2(y * log2(x)); }

namespace tscompute {}
using namespace tscompute;

template <class T> struct IsPointer { static const bool value = false; };
template <class T> struct IsPointer<T *> { static const bool value = true; };
template <class T> T argument(void *bytes) { T value; __builtin_memcpy(&value, bytes, sizeof value); return value; }

template <auto kernel> struct Exported;
template <class... Params, void (*kernel)(Params...)> struct Exported<kernel> {
  template <int... index> static void call(void **args) { kernel(argument<Params>(args[index])...); }
  static void run(const Thread *thread, void **args) {
    threadIdx = thread->index, blockIdx = thread->block;
    blockDim = thread->blockSize, gridDim = thread->gridSize;
    __syncthreads = thread->barrier;
    call<__integer_pack((int)sizeof...(Params))...>(args);
  }
  static constexpr Param params[] = {{sizeof(Params), IsPointer<Params>::value}..., {}};
  static constexpr HostKernel description = {run, sizeof...(Params), params, dynamicShared};
};

#define EXPORT(name) extern "C" __attribute__((visibility("default"))) const HostKernel hostKernel = Exported<name>::description;
