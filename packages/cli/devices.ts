import { BACKEND_NAMES } from '../driver/backends.ts';
import { listDevices, openDevice, type DeviceInfo, type DeviceOptions } from '../driver/index.ts';
import { UsageError } from '../transformer/options.ts';
import { parseFlags, printJson } from './command.ts';

/** The device that these options open, or why they open none. */
async function attempt(options: DeviceOptions): Promise<DeviceInfo | string> {
  try {
    const device = await openDevice(options);
    await device.close();
    return device;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  return rows
    .map((row) =>
      row
        .map((cell, i) => cell.padEnd(width(i)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export async function devices(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, { json: { type: 'boolean' } });
  if (positionals.length > 0) throw new UsageError(`Unexpected argument '${positionals[0]}'.`);

  const chosen = await attempt({});
  const found = (await listDevices()).map((info) => ({
    ...info,
    default:
      typeof chosen !== 'string' && chosen.backend === info.backend && chosen.index === info.index,
  }));
  const missing = [];
  for (const backend of BACKEND_NAMES.filter(
    (name) => !found.some((info) => info.backend === name),
  )) {
    const failure = await attempt({ backend });
    if (typeof failure !== 'string') continue;
    // The first line only says that no device could be opened.
    missing.push({ backend, reason: failure.replace(new RegExp(`^.*\\n\\s*${backend}: `), '') });
  }

  if (values.json) printJson({ devices: found, missing });
  else {
    const rows = found.map((info) => [
      info.default ? '*' : '',
      info.backend,
      info.type,
      info.name,
      info.platform,
    ]);
    console.log(table([['', 'BACKEND', 'TYPE', 'NAME', 'PLATFORM'], ...rows]));
    if (typeof chosen !== 'string')
      console.log('\n* The default. TSCOMPUTE_DEVICE=backend[:name] picks another.');
    for (const { backend, reason } of missing) console.log(`\nNo ${backend} device: ${reason}`);
  }
  if (typeof chosen !== 'string') return 0;
  console.error(`\nThere is no default device. ${chosen}`);
  return 1;
}
