/** A script ends in its table of places and its source map. No other code holds source positions. */
import { addSegment, GenMapping, toEncodedMap } from '@jridgewell/gen-mapping';
import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import type { Position } from '../../../dsl/format.ts';
import { JS_SOURCE_MAP, type JsProgram } from '../../../dsl/js-format.ts';
import { quote, type Line } from './script.ts';

type Places = Pick<JsProgram, 'files' | 'places'>;
/** A row of the script, counted from 0, and where it came from. */
type Origin = readonly [row: number, position: Position | undefined];

/** Reads what `ending` writes. */
const ENDING = /^ {2}return \{ workItem: (\S+), files: (.*), places: (\S+) \};\n\}\n(.*)$/;

function ending(workItem: string, { files, places }: Places, origins: readonly Origin[]): string {
  const map = new GenMapping();
  for (const [row, position] of origins) {
    if (position) addSegment(map, row, 0, position.file, position.line - 1, position.column - 1);
    else addSegment(map, row, 0);
  }
  const { version, sources, names, mappings } = toEncodedMap(map);
  return `  return { workItem: ${workItem}, files: ${quote(files)}, places: ${quote(places)} };
}
${JS_SOURCE_MAP}${quote({ version, sources, names, mappings })}`;
}

/** Closes the function that `lines` leave open. */
export function finishScript(lines: readonly Line[], workItem: string, places: Places): string {
  const origins: Origin[] = [];
  let row = 0;
  for (const { text, position } of lines) {
    origins.push([row, position]);
    // A built-in's function may span lines.
    row += text.includes('\n') ? text.split('\n').length : 1;
  }
  origins.push([row, undefined], [row + 1, undefined]);
  return [...lines.map(({ text }) => text), ending(workItem, places, origins)].join('\n');
}

function originsIn(sourceMap: string): Origin[] {
  const map = new TraceMap(sourceMap);
  return decodedMappings(map).flatMap(([segment], row): Origin[] => {
    if (!segment) return [];
    if (segment.length === 1) return [[row, undefined]];
    const [, source, line, column] = segment;
    return [[row, { file: map.sources[source]!, line: line + 1, column: column + 1 }]];
  });
}

/** Calls `move` for each position of a script at once. The result writes the script with the new ones. */
export function moveScript(code: string, move: (from: Position) => Position): () => string {
  const start = code.lastIndexOf('\n  return {') + 1;
  const [, workItem, filesText, placesText, trailer] = ENDING.exec(code.slice(start))!;
  const files: Places['files'] = JSON.parse(filesText!);
  const before: Places['places'] = JSON.parse(placesText!);
  const places = before.map(([file, line, column]) => {
    const to = move({ file: files[file]!, line, column });
    return [file, to.line, to.column] as const;
  });
  const origins = originsIn(trailer!.slice(JS_SOURCE_MAP.length)).map(([row, position]): Origin => [
    row,
    position && move(position),
  ]);
  return () => code.slice(0, start) + ending(workItem!, { files, places }, origins);
}
