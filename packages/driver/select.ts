/** Finding and choosing devices. */
import type { BackendName, Device, DeviceInfo, DeviceOptions } from './api.ts';
import type { Adapter } from './backend.ts';
import { BACKEND_NAMES, BACKENDS } from './backends.ts';
import { PortableDevice } from './device.ts';
import { describeValue, toError } from './errors.ts';
import { checkOptionNames } from './option-names.ts';

const TYPE_RANK: Record<DeviceInfo['type'], number> = { gpu: 0, cpu: 1, accelerator: 2 };

function unreliableLast(a: Adapter, b: Adapter): number {
  return Number(a.isUnreliable ?? false) - Number(b.isUnreliable ?? false);
}

/** A back end's devices, best first. Why there are none goes to `problems`. */
async function adaptersOf(backend: BackendName, problems: string[]): Promise<Adapter[]> {
  try {
    const adapters = await (await BACKENDS[backend]()).findAdapters();
    if (adapters.length === 0) problems.push(`${backend}: no devices.`);
    return adapters.toSorted(
      (a, b) => unreliableLast(a, b) || TYPE_RANK[a.info.type] - TYPE_RANK[b.info.type],
    );
  } catch (error) {
    problems.push(`${backend}: ${toError(error).message}`);
    return [];
  }
}

/** Every usable device, best first. A broken or empty platform hides no other. */
export async function listDevices(): Promise<DeviceInfo[]> {
  const found = await Promise.all(BACKEND_NAMES.map((backend) => adaptersOf(backend, [])));
  return found
    .flat()
    .sort(unreliableLast)
    .map((adapter) => adapter.info);
}

function checkBackend(name: unknown, origin: string): BackendName {
  const known = BACKEND_NAMES.find((backend) => backend === name);
  if (known) return known;
  throw new TypeError(
    `${origin} must be one of ${BACKEND_NAMES.join(', ')}, not ${describeValue(name)}.`,
  );
}

/** The caller's choice, completed from `TSCOMPUTE_DEVICE` if it names no device. */
function resolveChoice(options: DeviceOptions): DeviceOptions {
  checkOptionNames('openDevice', options, ['backend', 'name', 'index', 'code']);
  let { backend, name } = options;
  const { code, index } = options;
  if (backend !== undefined) checkBackend(backend, 'backend');
  if (name !== undefined && typeof name !== 'string') {
    throw new TypeError(`name must be a string, not ${describeValue(name)}.`);
  }
  if (code !== undefined) {
    if (code !== 'source' && code !== 'spirv') {
      throw new TypeError(`code must be 'source' or 'spirv', not ${describeValue(code)}.`);
    }
    if (backend && backend !== 'opencl') {
      throw new TypeError(`code is an option of the opencl back end, not of ${backend}.`);
    }
  }
  const variable = process.env.TSCOMPUTE_DEVICE;
  if (variable && backend === undefined && name === undefined && index === undefined) {
    const [prefix, ...rest] = variable.split(':');
    const preferred = checkBackend(prefix, 'The back end in TSCOMPUTE_DEVICE');
    if (!code || preferred === 'opencl') [backend, name] = [preferred, rest.join(':') || undefined];
  }
  return { backend: code ? 'opencl' : backend, name, index, code };
}

function matches(
  { info, isUnreliable }: Adapter,
  { backend, name, index }: DeviceOptions,
): boolean {
  // The usual accelerator is the FPGA emulator that comes with Intel's CPU runtime.
  const mustBeAskedFor = isUnreliable || info.type === 'accelerator';
  if (mustBeAskedFor && (backend ?? name ?? index) === undefined) return false;
  if (index !== undefined && index !== info.index) return false;
  return name === undefined || info.name.toLowerCase().includes(name.toLowerCase());
}

/**
 * Opens a device. With no choice it is a GPU, else an OpenCL CPU, else `wasm`;
 * `TSCOMPUTE_DEVICE=backend[:name]` sets another default. An explicit choice never falls back.
 */
export async function openDevice(options: DeviceOptions = {}): Promise<Device> {
  const choice = resolveChoice(options);
  const candidates = choice.backend
    ? [choice.backend]
    : BACKEND_NAMES.filter((backend) => backend !== 'js' || choice.name !== undefined);
  const problems: string[] = [];
  for (const backend of candidates) {
    for (const adapter of await adaptersOf(backend, problems)) {
      const { info } = adapter;
      try {
        if (matches(adapter, choice)) {
          // The interface adds element types, which the class checks at run time.
          return new PortableDevice(info, await adapter.open(choice)) as unknown as Device;
        }
        problems.push(`${backend}: "${info.name}" (index ${info.index}) does not match.`);
      } catch (error) {
        problems.push(`${backend}: "${info.name}": ${toError(error).message}`);
      }
    }
  }
  const isFromVariable =
    choice.name !== options.name || (!options.code && choice.backend !== options.backend);
  const origin = isFromVariable ? ', which TSCOMPUTE_DEVICE asks for' : '';
  throw new Error(
    `Cannot open a device for ${JSON.stringify(choice)}${origin}.\n  ${problems.join('\n  ')}`,
  );
}
