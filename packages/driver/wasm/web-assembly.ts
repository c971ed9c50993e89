/** The part of the WebAssembly API that the device uses. TypeScript declares it only with the DOM. */

export interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

export type Module = object;

interface Api {
  readonly Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  readonly Module: {
    new (bytes: Uint8Array): Module;
    customSections(module: Module, name: string): ArrayBuffer[];
  };
  readonly Instance: new (module: Module, imports: object) => { readonly exports: object };
}

/** Missing under `node --jitless`, which `findAdapters` reports. */
export const { WebAssembly } = globalThis as unknown as { WebAssembly: Api };
