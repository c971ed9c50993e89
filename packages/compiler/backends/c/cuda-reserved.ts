/**
 * Names that CUDA code cannot give a variable. The code lies in a namespace, so it may hide what
 * nvcc's own headers declare, but not their macros or what it uses itself.
 */
import { reservedInC } from './reserved.ts';

export const isReservedInCuda = reservedInC(
  `alignas alignof and and_eq bitand bitor catch class co_await co_return co_yield compl concept
  const_cast consteval constexpr constinit decltype delete dynamic_cast explicit export friend
  mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public
  reinterpret_cast requires static_assert static_cast template this thread_local throw try typeid
  typename using virtual xor xor_eq
  threadIdx blockIdx blockDim gridDim warpSize launch_shared
  stdin stdout stderr math_errhandling`,
  /^(atomic[A-Z]|cuda[A-Z]|CU[a-z]|[LP]_|saturate_|first_block_)/,
);
