/** The numbers of the SPIR-V specification that the writer uses. A test holds them to its grammar. */

export const Op = {
  Undef: 1,
  Name: 5,
  ExtInstImport: 11,
  ExtInst: 12,
  MemoryModel: 14,
  EntryPoint: 15,
  ExecutionMode: 16,
  Capability: 17,
  TypeVoid: 19,
  TypeBool: 20,
  TypeInt: 21,
  TypeFloat: 22,
  TypeVector: 23,
  TypeArray: 28,
  TypePointer: 32,
  TypeFunction: 33,
  ConstantTrue: 41,
  ConstantFalse: 42,
  Constant: 43,
  ConstantComposite: 44,
  Function: 54,
  FunctionParameter: 55,
  FunctionEnd: 56,
  FunctionCall: 57,
  Variable: 59,
  Load: 61,
  Store: 62,
  InBoundsPtrAccessChain: 70,
  Decorate: 71,
  VectorShuffle: 79,
  CompositeExtract: 81,
  CompositeInsert: 82,
  ConvertFToU: 109,
  ConvertFToS: 110,
  ConvertSToF: 111,
  ConvertUToF: 112,
  UConvert: 113,
  SConvert: 114,
  FConvert: 115,
  Bitcast: 124,
  SNegate: 126,
  FNegate: 127,
  IAdd: 128,
  FAdd: 129,
  ISub: 130,
  FSub: 131,
  IMul: 132,
  FMul: 133,
  UDiv: 134,
  SDiv: 135,
  FDiv: 136,
  UMod: 137,
  SRem: 138,
  Any: 154,
  All: 155,
  LogicalEqual: 164,
  LogicalNotEqual: 165,
  LogicalOr: 166,
  LogicalAnd: 167,
  LogicalNot: 168,
  Select: 169,
  IEqual: 170,
  INotEqual: 171,
  UGreaterThan: 172,
  SGreaterThan: 173,
  UGreaterThanEqual: 174,
  SGreaterThanEqual: 175,
  ULessThan: 176,
  SLessThan: 177,
  ULessThanEqual: 178,
  SLessThanEqual: 179,
  FOrdEqual: 180,
  FUnordNotEqual: 183,
  FOrdLessThan: 184,
  FOrdGreaterThan: 186,
  FOrdLessThanEqual: 188,
  FOrdGreaterThanEqual: 190,
  ShiftRightLogical: 194,
  ShiftRightArithmetic: 195,
  ShiftLeftLogical: 196,
  BitwiseOr: 197,
  BitwiseXor: 198,
  BitwiseAnd: 199,
  Not: 200,
  ControlBarrier: 224,
  MemoryBarrier: 225,
  AtomicLoad: 227,
  AtomicExchange: 229,
  AtomicCompareExchange: 230,
  AtomicIAdd: 234,
  AtomicISub: 235,
  AtomicSMin: 236,
  AtomicUMin: 237,
  AtomicSMax: 238,
  AtomicUMax: 239,
  AtomicAnd: 240,
  AtomicOr: 241,
  AtomicXor: 242,
  Label: 248,
  Branch: 249,
  BranchConditional: 250,
  Return: 253,
} as const;

export const Capability = {
  Addresses: 4,
  Kernel: 6,
  Vector16: 7,
  Float64: 10,
  Int64: 11,
  Int64Atomics: 12,
  Int16: 22,
  Int8: 39,
} as const;

export const AddressingModel = { Physical64: 2 } as const;

export const MemoryModel = { OpenCL: 2 } as const;

export const ExecutionModel = { Kernel: 6 } as const;

export const ExecutionMode = { LocalSize: 17 } as const;

export const FunctionControl = { None: 0 } as const;

export const StorageClass = {
  UniformConstant: 0,
  Input: 1,
  Workgroup: 4,
  CrossWorkgroup: 5,
  Function: 7,
} as const;

export const Decoration = { BuiltIn: 11, Constant: 22, FPFastMathMode: 40 } as const;

export const BuiltIn = { WorkgroupId: 26, LocalInvocationId: 27, GlobalInvocationId: 28 } as const;

export const Scope = { Device: 1, Workgroup: 2 } as const;

export const MemorySemantics = {
  None: 0,
  SequentiallyConsistent: 0x10,
  WorkgroupMemory: 0x100,
  CrossWorkgroupMemory: 0x200,
} as const;

export const FPFastMathMode = { NSZ: 0x4, AllowRecip: 0x8 } as const;

/** Instructions of the `OpenCL.std` set. */
export const OpenCLStd = { vloadn: 171, vstoren: 172 } as const;
