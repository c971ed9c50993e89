import { fork } from 'node:child_process';
import { join } from 'node:path';
import type ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { DSL } from '../build/tree.ts';
import { project, seven, userEnv } from './app.ts';

function startServer(path: string) {
  const server = fork(path, ['--useNodeIpc', '--disableAutomaticTypingAcquisition'], {
    env: userEnv(),
    execArgv: [],
  });
  onTestFinished(() => void server.kill());
  const waiting = new Map<number, (response: ts.server.protocol.Response) => void>();
  server.on('message', (response: ts.server.protocol.Response) =>
    waiting.get(response.request_seq)?.(response),
  );
  return (command: string, args: object) =>
    new Promise<ts.server.protocol.Response['body']>((resolve, reject) => {
      const seq = waiting.size + 1;
      waiting.set(seq, ({ success, body, message }) =>
        success ? resolve(body) : reject(new Error(message)),
      );
      server.send({ seq, type: 'request', command, arguments: args });
    });
}

test.each([
  ['5.9', 'typescript-5'],
  ['6', 'tscompute/node_modules/typescript'],
])(
  'tsserver %s shows kernel errors as you type, and number types on hover',
  async (_, typescript) => {
    const root = project(seven, {
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          module: 'nodenext',
          lib: ['es2022'],
          types: [],
          plugins: [{ name: 'tscompute/editor' }],
        },
      }),
      'helper.ts': 'export const offset = () => 1;',
      'main.ts': [
        `\ufeff${DSL} import { offset } from './helper.js';`,
        '/** @kernel */ export function k(out: Global<f32>) {',
        'const next = globalId.x + 1;',
        'const half = next / 2;',
        'out[next] = half + offset();',
        '}',
        'export const wrong: string = 1;',
      ].join('\r\n'),
    });
    const [main, helper] = [join(root, 'main.ts'), join(root, 'helper.ts')];
    const ask = startServer(join(seven, 'node_modules', typescript, 'lib/tsserver.js'));
    const errors = (file: string) => ask('semanticDiagnosticsSync', { file });
    const hover = async (line: number) =>
      (await ask('quickinfo', { file: main, line, offset: 8 })).documentation;
    const typeError = { code: 2322 };

    await ask('updateOpen', { openFiles: [{ file: main }, { file: helper }] });
    expect(await errors(main)).toMatchObject([typeError]);
    expect(await hover(3)).toContain('`i32`');
    expect(await hover(4)).toContain('`f32`');

    const edit = {
      start: { line: 1, offset: 29 },
      end: { line: 1, offset: 30 },
      newText: 'Math.random()',
    };
    await ask('updateOpen', { changedFiles: [{ fileName: helper, textChanges: [edit] }] });
    const kernelError = {
      source: 'tscompute',
      category: 'error',
      text: expect.stringMatching(/^TC1\d{3}: /),
    };
    expect(await errors(helper)).toMatchObject([{ ...kernelError, start: edit.start }]);
    expect(await errors(main)).toMatchObject([
      typeError,
      { ...kernelError, start: { line: 5, offset: 20 } },
    ]);

    await ask('updateOpen', { closedFiles: [helper] });
    expect(await errors(main)).toMatchObject([typeError]);
  },
);
