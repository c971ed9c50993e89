/** What no runtime here has, other kinds of device, and older versions of OpenCL. */
import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { listDevices, localMemory, openDevice } from 'tscompute/driver';
import { f32x3, i32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { describe, expect, test, vi } from 'vitest';
import { DEVICE_TYPE } from '../../packages/driver/opencl/generated/constants.ts';
import { mirror } from '../driver/format/kernels.ts';
import { add } from '../driver/kernels.ts';
import { failureOf } from '../driver/targets.ts';
import { calls, exercise, format, open, RUNNING, standIn, useStandIn } from './stand-in.ts';

const folder = useStandIn();

test('a broken platform hides no other', async () => {
  const found = (await listDevices()).filter(({ backend }) => backend === 'opencl');
  expect(found).toEqual([
    {
      backend: 'opencl',
      name: 'Stand-in',
      type: 'gpu',
      platform: 'Stand-in (OpenCL 3.0)',
      index: 0,
    },
  ]);
});

test('an accelerator is opened only when it is asked for', async () => {
  vi.stubEnv('TSCOMPUTE_DEVICE', undefined);
  standIn.device(DEVICE_TYPE.accelerator, 64);
  await using byDefault = await openDevice();
  await using chosen = await open();
  expect([byDefault.backend === 'opencl', chosen.type]).toEqual([false, 'accelerator']);
});

test("a CPU gets the GPUs' form for a launch that leaves no room for scratch memory", async () => {
  standIn.device(DEVICE_TYPE.cpu, 64);
  await using device = await open();
  const xs = device.buffer(i32, 16);
  for (const length of [8, device.limits.localBytes / 4, 8])
    await device.queue.enqueue(mirror)([16], { group: [8] })(xs, localMemory(length));
  expect(calls(/NDRange/).map((call) => call.split(' ').slice(1).join())).toEqual([
    '2,1',
    '16,8',
    '2,1',
  ]);
});

test('SPIR-V is built to divide exactly, and is kept from a device with 32-bit addresses', async () => {
  await using device = await openDevice({ code: 'spirv' });
  const xs = device.buffer(i32, 1);
  await device.queue.enqueue(add)([1])(xs, xs, 1);
  expect(calls(/clBuildProgram/)).toEqual([expect.stringContaining('correctly-rounded-divide')]);
  standIn.device(DEVICE_TYPE.gpu, 32);
  await expect(openDevice({ code: 'spirv' })).rejects.toThrow(/the device has 32/);
});

test('shared memory is never passed as host memory, and is freed after its commands', async () => {
  await using device = await open();
  const [plain, shared] = [device.buffer(i32, [1, 2]), await cl.createSharedBuffer(device, i32, 3)];
  standIn.progress(RUNNING);
  device.queue.copy(plain, shared.subarray(1));
  const last = device.queue.copy(shared.subarray(2), plain);
  shared.dispose();
  await setTimeout(5);
  expect(calls(/(Read|Write|Copy)Buffer|SVMFree/)).toEqual(Array(2).fill('clEnqueueCopyBuffer'));
  standIn.progress(0);
  await last;
  expect([calls(/SVMFree/).length, ...(await device.queue.read(plain))]).toEqual([1, 2, 2]);
});

describe('versions', () => {
  test.each([
    [
      11,
      'clCreateCommandQueue clCreateImage2D clCreateImage3D clCreateSampler clEnqueueBarrier clEnqueueMarker',
    ],
    [
      12,
      'clCreateCommandQueue clCreateImage clCreateSampler clEnqueueBarrierWithWaitList clEnqueueMarkerWithWaitList',
    ],
    [
      20,
      'clCreateCommandQueueWithProperties clCreateImage clCreateSamplerWithProperties clEnqueueBarrierWithWaitList clEnqueueMarkerWithWaitList',
    ],
  ])('version %i gets the calls that it has', async (version, expected) => {
    standIn.reset(version);
    await using device = await open();
    expect(await exercise(device)).toEqual([258, 258]);
    const used = new Set(calls(/Create(CommandQueue|Image|Sampler)|Barrier|Marker/));
    expect([...used].sort().join(' ')).toBe(expected);
  });

  test('a function that an older loader does not export is done without', async () => {
    await using device = await open();
    await cl.migrate(device.queue, [await cl.createSharedBuffer(device, i32, 1)]);
    expect(calls(/Migrate|Marker/)).toEqual(['clEnqueueMarkerWithWaitList']);
  });

  test('what a version lacks is refused by name', async () => {
    standIn.reset(11);
    await using device = await open();
    expect(() => cl.createPipe(device, i32, 1)).toThrow(
      'A pipe needs OpenCL 2.0, but this platform has 1.1.',
    );
    expect(() => cl.createImage(device, { type: 'image1d', format, width: 1 })).toThrow(
      /clCreateImage needs OpenCL 1.2/,
    );
    expect(() => cl.handleOf(device).numericVersion).toThrow(/numericVersion needs OpenCL 3.0/);
    await expect(cl.createSharedBuffer(device, i32, 1)).rejects.toThrow(/needs OpenCL 2.0/);
    await expect(cl.compileProgram(device, '')).rejects.toThrow(/needs OpenCL 1.2/);
    await expect(openDevice({ code: 'spirv' })).rejects.toThrow(/neither SPIR-V nor SPIR/);
  });
});

describe('features that no runtime here has', () => {
  test('pipes and queues on the device are made, queried and passed', async () => {
    await using device = await open();
    const pipe = cl.createPipe(device, f32x3, 10);
    expect([pipe.packetSize, pipe.maxPackets]).toEqual([16, 10]);
    const onDevice = cl.createDeviceQueue(device, { size: 4096, isDefault: true });
    expect([onDevice.size, onDevice.properties]).toEqual([
      4096,
      ['outOfOrderExecModeEnable', 'onDevice', 'onDeviceDefault'],
    ]);
    cl.setDefaultDeviceQueue(device, onDevice);
    expect(cl.handleOf(device.queue).deviceDefault?.pointer).toBe(onDevice.pointer);
    const kernel = cl.createKernel(await cl.buildProgram(device, ''), 'k', [
      cl.param.pipe,
      cl.param.queue,
    ]);
    await device.queue.enqueue(kernel)([1])(pipe, onDevice);
    expect(calls(/clSetKernelArg/)).toEqual([
      `clSetKernelArg 0 ${pipe.pointer}`,
      `clSetKernelArg 1 ${onDevice.pointer}`,
    ]);
  });

  test('memory takes the properties of extensions', async () => {
    await using device = await open();
    cl.createBuffer(device, i32, 1, { properties: [5, 6n] });
    cl.createImage(device, { type: 'image1d', format, width: 1, properties: [7, 8] });
    expect(calls(/(Buffer|Image)WithProperties/)).toEqual([
      'clCreateBufferWithProperties 5 6 0',
      'clCreateImageWithProperties 7 8 0',
    ]);
  });

  test('termination fails the commands under way', async () => {
    using handle = cl.getDevices(cl.getPlatforms()[1]!)[0]!;
    await using plain = cl.openContext([handle])[0]!;
    expect(() => cl.terminate(plain)).toThrow(
      /clTerminateContextKHR failed with CL_INVALID_OPERATION/,
    );
    await using device = cl.openContext([handle], { terminable: true })[0]!;
    standIn.progress(RUNNING);
    const reading = failureOf(device.queue.read(device.buffer(i32, 1)));
    await setTimeout(5);
    cl.terminate(device);
    expect(await reading).toMatchObject({ code: 'CL_CONTEXT_TERMINATED_KHR' });
    expect(cl.extensionFunction(handle.platform, 'clNothing', 'int', [])).toBeUndefined();
  });

  test('IL with constants, built-in kernels, sub-groups, timers and release callbacks', async () => {
    await using device = await open();
    const program = await cl.buildProgram(device, {
      il: new Uint8Array(20),
      constants: { 7: Int32Array.of(-3) },
    });
    await cl.buildProgram(device, { builtInKernels: ['a', 'b'] });
    expect(calls(/WithIL|Specialization|BuiltIn|clBuildProgram/)).toEqual([
      'clCreateProgramWithIL 20',
      'clSetProgramSpecializationConstant 7 4 -3',
      'clBuildProgram off the main thread []',
      'clCreateProgramWithBuiltInKernels a;b',
    ]);
    const kernel = cl.createKernel(program, 'k', [i32, i32]);
    const info = cl.subGroupInfo(kernel, device);
    expect([
      info.maxNumSubGroups,
      info.compileNumSubGroups,
      info.maxSubGroupSizeForNdrange([16]),
    ]).toEqual([4, 0, 8]);
    expect([info.subGroupCountForNdrange([16, 2]), info.localSizeForSubGroupCount(3, 2)]).toEqual([
      4,
      [24, 1],
    ]);
    cl.setExecInfo(kernel, { fineGrainSystem: true });
    expect(calls(/ExecInfo/)).toEqual(['clSetKernelExecInfo 11b7 1']);
    using handle = cl.handleOf(device);
    expect([cl.deviceAndHostTimer(handle), cl.hostTimer(handle)]).toEqual([
      { device: 1n, host: 2n },
      3n,
    ]);
    const destroyed = new Promise<void>((resolve) => cl.onDestroyed(program, resolve));
    program.dispose();
    await destroyed;
    await expect(cl.createSharedBuffer(device, i32, 1, { fineGrain: true })).rejects.toThrow(
      /lack fineGrainBuffer/,
    );
    await cl.createSharedBuffer(device, i32, 1);
  });
});

describe('the cost of a launch', () => {
  test('unchanged arguments are not set again, and launches share events and reads', async () => {
    await using device = await open();
    const xs = device.buffer(i32, 1);
    const launch = device.queue.enqueue(add)([100]);
    await launch(xs, xs, 1);
    const before = calls(/clSetKernelArg/).length;
    for (let round = 0; round < 1000; round++) launch(xs, xs, 1);
    await device.queue.finish();
    // Only the place of the fault record changes. The kernel's own limit on groups is 32.
    expect(calls(/clSetKernelArg/).length - before).toBeLessThan(1020);
    expect(new Set(calls(/NDRange/))).toEqual(new Set(['clEnqueueNDRangeKernel 128 32']));
    expect(calls(/Read|Marker/).length).toBeLessThan(15);
    await expect(device.queue.enqueue(add)([64], { group: [64] })(xs, xs, 1)).rejects.toThrow(
      /at most 32/,
    );
  });

  test('a replay sets its arguments once, however they alternate', async () => {
    await using device = await open();
    const [a, b] = [device.buffer(i32, 1), device.buffer(i32, 1)];
    const launch = device.queue.enqueue(add)([1]);
    await device.queue.record(() => [launch(a, b, 1), launch(b, a, 2)]).replay({ times: 500 });
    expect(calls(/NDRange/)).toHaveLength(1000);
    expect(calls(/clSetKernelArg/).length).toBeLessThan(40);
  });

  test('a wait for a transfer is left to the device', async () => {
    await using device = await open();
    const xs = device.buffer(i32, 1);
    standIn.progress(RUNNING);
    const first = device.createQueue().write(xs, [1]);
    device.queue.write(xs, [2], { waitFor: [first] });
    expect([first.status, ...calls(/Write/)]).toEqual([
      'running',
      'clEnqueueWriteBuffer waits 0',
      'clEnqueueWriteBuffer waits 1',
    ]);
    standIn.progress(0);
  });
});

test('binaries are cached by code, options and driver, and a bad one is rebuilt', async () => {
  const cache = join(folder, 'cache');
  vi.stubEnv('TSCOMPUTE_CACHE', cache);
  async function routeOf(
    source: string,
    { version = 30, options = '', refusesBinary = false } = {},
  ) {
    standIn.reset(version);
    if (refusesBinary) standIn.fail('clBuildProgram', -42, 0);
    await using device = await open();
    expect((await cl.buildProgram(device, source, { options })).source).toBe(source);
    return calls(/clCreateProgram/)
      .join()
      .replaceAll('clCreateProgramWith', '');
  }
  expect([await routeOf('a'), await routeOf('a')]).toEqual(['Source', 'Binary code']);
  expect(await routeOf('a', { refusesBinary: true })).toBe('Binary code,Source');
  truncateSync(join(cache, readdirSync(cache)[0]!), 34);
  expect([await routeOf('a'), await routeOf('a')]).toEqual(['Source', 'Binary code']);
  const others = [
    await routeOf('b'),
    await routeOf('a', { options: '-DX' }),
    await routeOf('a', { version: 22 }),
  ];
  const including = [await routeOf('#include "a.h"'), await routeOf('#include "a.h"')];
  expect(new Set([...others, ...including])).toEqual(new Set(['Source']));
});
