/** Turns Khronos' headers into the driver's tables of constants and prototypes. */
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';

export const INCLUDE = '/usr/include/CL';
const NOTICE = `/** Generated from Khronos' cl.h and cl_ext.h by \`npx vitest run test/opencl/headers -u\`. */`;

/** Our table, the comment that opens its section of cl.h, and the prefix that its names lose. */
const GROUPS = {
  'info-codes.ts': [
    ['PLATFORM_INFO', 'cl_platform_info', 'PLATFORM_'],
    ['DEVICE_INFO', 'cl_device_info', 'DEVICE_'],
    ['CONTEXT_INFO', 'cl_context_info', 'CONTEXT_'],
    ['QUEUE_INFO', 'cl_command_queue_info', 'QUEUE_'],
    ['MEM_INFO', 'cl_mem_info', 'MEM_'],
    ['IMAGE_INFO', 'cl_image_info', 'IMAGE_'],
    ['PIPE_INFO', 'cl_pipe_info', 'PIPE_'],
    ['SAMPLER_INFO', 'cl_sampler_info', 'SAMPLER_'],
    ['PROGRAM_INFO', 'cl_program_info', 'PROGRAM_'],
    ['BUILD_INFO', 'cl_program_build_info', 'PROGRAM_(BUILD_)?'],
    ['KERNEL_INFO', 'cl_kernel_info', 'KERNEL_'],
    ['ARG_INFO', 'cl_kernel_arg_info', 'KERNEL_ARG_'],
    ['WORK_GROUP_INFO', 'cl_kernel_work_group_info', 'KERNEL_'],
    ['SUB_GROUP_INFO', 'cl_kernel_sub_group_info', 'KERNEL_'],
    ['EVENT_INFO', 'cl_event_info', 'EVENT_'],
    ['PROFILING_INFO', 'cl_profiling_info', 'PROFILING_COMMAND_'],
  ],
  'constants.ts': [
    ['DEVICE_TYPE', 'cl_device_type', 'DEVICE_TYPE_'],
    ['FP_CONFIG', 'cl_device_fp_config', 'FP_'],
    ['CACHE_TYPE', 'cl_device_mem_cache_type', ''],
    ['LOCAL_MEM_TYPE', 'cl_device_local_mem_type', ''],
    ['EXEC_CAPABILITY', 'cl_device_exec_capabilities', 'EXEC_'],
    ['QUEUE_FLAG', 'cl_command_queue_properties', 'QUEUE_'],
    ['CONTEXT_PROPERTY', 'cl_context_properties', 'CONTEXT_'],
    ['PARTITION', 'cl_device_partition_property', 'DEVICE_PARTITION_'],
    ['AFFINITY_DOMAIN', 'cl_device_affinity_domain', 'DEVICE_AFFINITY_DOMAIN_'],
    ['SVM_CAPABILITY', 'cl_device_svm_capabilities', 'DEVICE_SVM_'],
    ['MEM_FLAG', 'cl_mem_flags', 'MEM_'],
    ['MIGRATE_FLAG', 'cl_mem_migration_flags', 'MIGRATE_MEM_OBJECT_'],
    ['CHANNEL_ORDER', 'cl_channel_order', null],
    ['CHANNEL_TYPE', 'cl_channel_type', ''],
    ['MEM_TYPE', 'cl_mem_object_type', 'MEM_OBJECT_'],
    ['ADDRESSING', 'cl_addressing_mode', 'ADDRESS_'],
    ['FILTER', 'cl_filter_mode', 'FILTER_'],
    ['MAP_FLAG', 'cl_map_flags', 'MAP_'],
    ['BINARY_TYPE', 'cl_program_binary_type', 'PROGRAM_BINARY_TYPE_'],
    ['BUILD_STATUS', 'cl_build_status', 'BUILD_'],
    ['ARG_ADDRESS', 'cl_kernel_arg_address_qualifier', 'KERNEL_ARG_ADDRESS_'],
    ['ARG_ACCESS', 'cl_kernel_arg_access_qualifier', 'KERNEL_ARG_ACCESS_'],
    ['ARG_QUALIFIER', 'cl_kernel_arg_type_qualifier', 'KERNEL_ARG_TYPE_'],
    ['EXEC_INFO', 'cl_kernel_exec_info', 'KERNEL_EXEC_INFO_'],
    ['COMMAND_TYPE', 'cl_command_type', 'COMMAND_'],
    ['EXECUTION_STATUS', 'command execution status', ''],
    ['BUFFER_CREATE_TYPE', 'cl_buffer_create_type', 'BUFFER_CREATE_TYPE_'],
    ['ATOMIC_CAPABILITY', 'cl_device_atomic_capabilities', 'DEVICE_ATOMIC_'],
    ['ENQUEUE_CAPABILITY', 'cl_device_device_enqueue_capabilities', 'DEVICE_QUEUE_'],
  ],
} as const;

/** Constants of extensions, by the table that they join. */
const EXTENSIONS: Record<string, string[]> = {
  DEVICE_INFO: ['DEVICE_HALF_FP_CONFIG', 'DEVICE_TERMINATE_CAPABILITY_KHR'],
  CONTEXT_PROPERTY: ['CONTEXT_TERMINATE_KHR'],
  STATUS: ['PLATFORM_NOT_FOUND_KHR', 'CONTEXT_TERMINATED_KHR'],
};

const header = (name: string) => readFileSync(`${INCLUDE}/${name}`, 'utf8');

/** The name, value and first version of each constant in a section. */
function section(title: string, table: string) {
  const lines = header('cl.h').split('\n');
  const start = lines.findIndex((line) => line.startsWith(`/* ${title} `));
  const found: { name: string; value: string; since: string }[] = [];
  let since = '1.0';
  for (const [at, line] of lines.entries()) {
    const version = /^#ifdef CL_VERSION_(\d)_(\d)/.exec(line);
    if (version) since = `${version[1]}.${version[2]}`;
    if (line.startsWith('#endif')) since = '1.0';
    if (at <= start) continue;
    if (/^\/\* (cl_|command exec)/.test(line)) break;
    const [, name, value] = /^#define CL_(\w+)\s+(\(.*?\)|\S+)/.exec(line) ?? [];
    if (name && value) found.push({ name, value, since });
  }
  for (const name of EXTENSIONS[table] ?? []) {
    const value = new RegExp(`#define CL_${name}\\s+(\\S+)`).exec(header('cl_ext.h'))![1]!;
    found.push({ name, value, since: '1.0' });
  }
  return found;
}

function camelCase(name: string) {
  return name.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

function table(name: string, title: string, prefix: string | null, withVersions: boolean) {
  const rows = section(title, name).map((constant) => {
    const key =
      prefix === null ? constant.name : camelCase(constant.name.replace(RegExp(`^${prefix}`), ''));
    return `${key}: ${withVersions ? `[${constant.value}, ${constant.since}]` : constant.value},`;
  });
  return `export const ${name} = {\n${rows.join('\n')}\n} as const;\n`;
}

function machineType(declaration: string): string {
  if (/[*[]/.test(declaration)) return /^const char \* ?\w+$/.test(declaration) ? 'str' : 'ptr';
  const name = declaration.split(' ')[0]!;
  const basic = {
    cl_int: 'int',
    cl_uint: 'uint',
    cl_ulong: 'uint64',
    size_t: 'size_t',
    void: 'void',
  };
  if (name in basic) return basic[name as keyof typeof basic];
  const alias = new RegExp(`typedef\\s+(.*?)\\s+${name};`).exec(header('cl.h'))![1]!;
  return machineType(alias);
}

export function prototypes() {
  const text = header('cl.h').replace(/\s+/g, ' ');
  const pattern =
    /extern CL_API_ENTRY (?:CL_API_PREFIX\w+ )?(.*?) ?CL_API_CALL (cl\w+) ?\((.*?)\) CL_API_SUFFIX__VERSION_(\d)_(\d)(_DEPRECATED)?;/g;
  return [...text.matchAll(pattern)].map(([, result, name, list, major, minor, deprecated]) => {
    const flat = list!.replace(/void \(CL_CALLBACK ?\* ?\w+\)\(.*?\)/, 'void * callback');
    const params = flat === 'void' ? [] : flat.split(',').map((param) => machineType(param.trim()));
    // A deprecated function is tagged with the last version to have it, not the first.
    const since = deprecated && major === '1' ? '1.0' : `${major}.${minor}`;
    return { name: name!, signature: [since, machineType(result!), ...params].join(' ') };
  });
}

export async function generate(): Promise<Record<string, string>> {
  const rows = prototypes().map(({ name, signature }) => `${name}: '${signature}',`);
  const files = {
    'info-codes.ts': [
      '// Each query has its code and the first version of OpenCL to answer it.\n',
      ...GROUPS['info-codes.ts'].map(([name, title, prefix]) => table(name, title, prefix, true)),
    ],
    'constants.ts': [
      table('STATUS', 'Error Codes', null, false),
      ...GROUPS['constants.ts'].map(([name, title, prefix]) => table(name, title, prefix, false)),
    ],
    'prototypes.ts': [
      `/** The first version of OpenCL to have the function, its result, and its parameters. */
      export const PROTOTYPES = {\n${rows.join('\n')}\n} as const;`,
    ],
  };
  const options = { ...(await resolveConfig(import.meta.filename)), parser: 'typescript' };
  const entries = Object.entries(files).map(async ([name, parts]) => [
    name,
    await format([`${NOTICE}\n`, ...parts].join('\n'), options),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}
