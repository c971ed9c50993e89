/** The text of a script under construction, with the source position of each line. */
import type { Position } from '../../../dsl/format.ts';
import { Namer } from '../namer.ts';
import type { Survey } from '../survey.ts';

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new
  null package private protected public return static super switch this throw true try typeof
  undefined var void while with yield launch globalId localId groupId`.split(/\s+/),
);

/** Globals such as `Math`, `NaN` and `Float32Array`, which a variable must not hide. */
const GLOBAL =
  /^(Math|Number|BigInt|Boolean|Object|NaN|Infinity|isNaN|isFinite|DataView|\w*Array(Buffer)?)$/;

export interface Line {
  readonly text: string;
  readonly position?: Position;
}

/** A literal for any JSON value. JavaScript ends a line at two characters that JSON leaves raw. */
export function quote(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u2028\u2029]/g,
    (separator) => `\\u${separator.charCodeAt(0).toString(16)}`,
  );
}

export class Script {
  readonly namer = new Namer((name) => RESERVED.has(name) || GLOBAL.test(name));
  readonly files: string[] = [];
  readonly places: [file: number, line: number, column: number][] = [];
  private readonly placeNumbers = new Map<string, number>();
  private readonly helperNames = new Map<string, string>();

  constructor(readonly survey: Survey) {}

  /** The name of a constant that holds `text`. Its `$` keeps it apart from the kernel's names. */
  helper(hint: string, text: string): string {
    let name = this.helperNames.get(text);
    if (name === undefined) this.helperNames.set(text, (name = `$${this.namer.fresh(hint)}`));
    return name;
  }

  helpers(): Line[] {
    return [...this.helperNames].map(([text, name]) => ({ text: `const ${name} = ${text};` }));
  }

  place({ file, line, column }: Position): number {
    const key = `${line}:${column}:${file}`;
    let number = this.placeNumbers.get(key);
    if (number === undefined) {
      if (!this.files.includes(file)) this.files.push(file);
      number = this.places.push([this.files.indexOf(file), line, column]) - 1;
      this.placeNumbers.set(key, number);
    }
    return number;
  }
}
