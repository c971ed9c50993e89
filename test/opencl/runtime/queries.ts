import { f32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import type { Opened } from '../../driver/targets.ts';
import { offsetKernel, programOn } from './program.ts';

/** The queries that a runtime does not answer. */
function unanswered(object: object): string[] {
  const names = [];
  for (const name in object) {
    try {
      Reflect.get(object, name);
    } catch (error) {
      if (!/OpenCLError|needs OpenCL/.test(String(error))) throw error;
      names.push(name);
    }
  }
  return names;
}

export function testQueries(target: Opened) {
  test('answers have the types and values that the specification gives', async () => {
    const { device } = target;
    using handle = cl.handleOf(device);
    expect(handle).toMatchObject({
      name: device.name,
      available: true,
      maxWorkItemDimensions: 3,
      addressBits: 64,
      parentDevice: undefined,
    });
    expect(handle.type).toContain('cpu');
    expect(handle.singleFpConfig).toEqual(expect.arrayContaining(['infNan', 'roundToNearest']));
    expect(handle.executionCapabilities).toContain('kernel');
    expect(handle.extensions).toContain('cl_khr_byte_addressable_store');
    expect(handle.extensionsWithVersion).toContainEqual({
      name: 'cl_khr_byte_addressable_store',
      version: '1.0.0',
    });
    expect(handle.platform.version).toMatch(/^OpenCL \d\.\d /);
    expect(cl.getDevices(handle.platform).map((each) => each.pointer)).toEqual([handle.pointer]);
    using queue = device.createQueue({ profiling: true });
    expect(cl.handleOf(queue).properties).toEqual(['profilingEnable']);
    expect(cl.handleOf(queue).context.devices[0]!.pointer).toBe(handle.pointer);
    expect(cl.handleOf(device.buffer(f32, 5))).toMatchObject({
      type: 'buffer',
      size: 20,
      offset: 0,
      associatedMemobject: undefined,
    });
    const program = await programOn(device);
    expect(program.kernelNames.toSorted()).toEqual([
      'follow',
      'measure',
      'mixed',
      'offset',
      'sample',
    ]);
    expect(cl.buildInfo(program, device)).toMatchObject({
      status: 'success',
      binaryType: 'executable',
    });
    const kernel = offsetKernel(program);
    expect([kernel.functionName, kernel.numArgs, kernel.program.pointer]).toEqual([
      'offset',
      2,
      program.pointer,
    ]);
    expect(cl.workGroupInfo(kernel, device).compileWorkGroupSize).toEqual([0, 0, 0]);
    expect(cl.argumentInfo(kernel, 0)).toMatchObject({
      name: 'xs',
      typeName: 'int*',
      addressQualifier: 'global',
      accessQualifier: 'none',
    });
  });

  test('every query is answered, but for those of features that the object lacks', async () => {
    const { device } = target;
    const program = await programOn(device);
    const kernel = offsetKernel(program);
    const handle = cl.handleOf(device);
    const objects = [
      ...[
        handle,
        handle.platform,
        cl.contextOf(device),
        cl.handleOf(device.queue),
        cl.handleOf(device.buffer(f32, 1)),
      ],
      ...[
        program,
        cl.buildInfo(program, device),
        kernel,
        cl.argumentInfo(kernel, 0),
        cl.workGroupInfo(kernel, device),
      ],
      cl.createSampler(device),
      cl.createImage(device, {
        type: 'image2d',
        format: { order: 'RGBA', type: 'float' },
        width: 1,
        height: 1,
      }),
    ];
    const optional = [
      'halfFpConfig',
      'terminateCapabilityKhr',
      'size',
      'globalWorkSize',
      'mipFilterMode',
      'lodMin',
      'lodMax',
    ];
    expect(objects.flatMap(unanswered).filter((name) => !optional.includes(name))).toEqual([]);
  });

  test('a handle from a query holds a reference of its own', () => {
    using queue = cl.handleOf(target.device.queue);
    using context = queue.context;
    const before = context.referenceCount;
    const copies = Array.from({ length: 100 }, () => queue.context);
    expect(context.referenceCount).toBe(before + 100);
    for (const copy of [...copies, ...copies]) copy.dispose();
    expect(context.referenceCount).toBe(before);
    expect(() => copies[0]!.referenceCount).toThrow('The context has been disposed.');
  });
}
