/** Gives a compiled kernel new source positions, since an edit moves all the kernels below it. */
import { decodedMappings, TraceMap } from '@jridgewell/trace-mapping';
import { addSegment, GenMapping, toEncodedMap } from '@jridgewell/gen-mapping';
import { quote } from '../../compiler/backends/js/script.ts';
import type { CompiledKernel, Position } from '../../dsl/format.ts';
import { JS_SOURCE_MAP, type JsProgram } from '../../dsl/js-format.ts';

/** It keeps the file, and places that differ stay different. */
export type Move = (position: Position) => Position;

/** How the `js` target's code ends, just before its source map. No other code holds positions. */
const PLACES = /, files: (\[.*\]), places: (\[[\d,[\]]*\]) \};\n\}\n$/y;

function moveSourceMap(json: string, move: Move): string {
  const old = new TraceMap(json);
  const map = new GenMapping();
  decodedMappings(old).forEach((segments, row) => {
    for (const segment of segments) {
      if (segment.length === 1) {
        addSegment(map, row, segment[0]);
        continue;
      }
      const [start, source, line, column] = segment;
      const to = move({ file: old.sources[source]!, line: line + 1, column: column + 1 });
      addSegment(map, row, start, to.file, to.line - 1, to.column - 1);
    }
  });
  const { version, sources, names, mappings } = toEncodedMap(map);
  return quote({ version, sources, names, mappings });
}

function moveScript(code: string, move: Move): string {
  const mapStart = code.lastIndexOf('\n') + 1;
  const script = code.slice(0, mapStart);
  const start = script.indexOf(', files: ', script.lastIndexOf('\n  return {'));
  PLACES.lastIndex = start;
  const [, filesText, placesText] = PLACES.exec(script)!;
  const files: JsProgram['files'] = JSON.parse(filesText!);
  const places: JsProgram['places'] = JSON.parse(placesText!);
  const moved = places.map(([file, line, column]) => {
    const to = move({ file: files[file]!, line, column });
    return [file, to.line, to.column];
  });
  const map = moveSourceMap(code.slice(mapStart + JS_SOURCE_MAP.length), move);
  return `${script.slice(0, start)}, files: ${filesText}, places: ${quote(moved)} };\n}\n${JS_SOURCE_MAP}${map}`;
}

/** Gives the same object if nothing moves. */
export function relocate(kernel: CompiledKernel, move: Move): CompiledKernel {
  let hasMoved = false;
  const moveTo: Move = (from) => {
    const { file, line, column } = move(from);
    hasMoved ||= line !== from.line || column !== from.column;
    return { file, line, column };
  };
  const js = kernel.code.js?.scalar;
  const relocated = {
    ...kernel,
    position: moveTo(kernel.position),
    sites: kernel.sites.map((site) => ({ ...site, ...moveTo(site) })),
    code: {
      ...kernel.code,
      ...(js && { js: { scalar: { ...js, code: moveScript(js.code, moveTo) } } }),
    },
  };
  return hasMoved ? relocated : kernel;
}
