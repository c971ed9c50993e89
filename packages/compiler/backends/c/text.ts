/** C expression text that knows how tightly it binds, so that only needed parentheses appear. */

export interface Text {
  readonly code: string;
  readonly level: number;
}

export const LEVEL = { conditional: 1, prefix: 12, postfix: 13 } as const;

const [BITS, EQUALITY, SHIFT] = [4, 7, 9];

/**
 * How tightly each operator binds, and how tightly its operands must to go without parentheses.
 * Readers and compilers' warnings both want them where bit operators mix with others.
 */
const INFIX = {
  '||': { level: 2, operands: BITS },
  '&&': { level: 3, operands: BITS },
  '|': { level: BITS, operands: LEVEL.prefix },
  '^': { level: 5, operands: LEVEL.prefix },
  '&': { level: 6, operands: LEVEL.prefix },
  '==': { level: EQUALITY, operands: SHIFT },
  '!=': { level: EQUALITY, operands: SHIFT },
  '<': { level: 8, operands: SHIFT },
  '<=': { level: 8, operands: SHIFT },
  '>': { level: 8, operands: SHIFT },
  '>=': { level: 8, operands: SHIFT },
  '<<': { level: SHIFT, operands: LEVEL.prefix },
  '>>': { level: SHIFT, operands: LEVEL.prefix },
  '+': { level: 10, operands: 11 },
  '-': { level: 10, operands: 11 },
  '*': { level: 11, operands: LEVEL.prefix },
  '/': { level: 11, operands: LEVEL.prefix },
  '%': { level: 11, operands: LEVEL.prefix },
} as const;

export type Operator = keyof typeof INFIX;

export function tight(code: string): Text {
  return { code, level: LEVEL.postfix };
}

export function atLeast(level: number, text: Text): string {
  return text.level >= level ? text.code : `(${text.code})`;
}

export function prefix(operator: string, operand: Text): Text {
  // Two minus signs would be a decrement.
  const code = atLeast(
    operator === '-' && operand.code.startsWith('-') ? LEVEL.postfix : LEVEL.prefix,
    operand,
  );
  return { code: operator + code, level: LEVEL.prefix };
}

export function cast(type: string, { code, level }: Text): Text {
  return {
    code: level >= LEVEL.prefix ? `(${type})${code}` : `(${type})(${code})`,
    level: LEVEL.prefix,
  };
}

export function infix(operator: Operator, left: Text, right: Text): Text {
  const { level, operands } = INFIX[operator];
  const chains = left.level === level && level !== EQUALITY;
  const first = chains ? left.code : atLeast(operands, left);
  return { code: `${first} ${operator} ${atLeast(operands, right)}`, level };
}

export function conditional(condition: Text, whenTrue: Text, whenFalse: Text): Text {
  const choices = `${atLeast(EQUALITY, whenTrue)} : ${atLeast(EQUALITY, whenFalse)}`;
  return { code: `${atLeast(EQUALITY, condition)} ? ${choices}`, level: LEVEL.conditional };
}

export function apply(name: string, ...args: readonly Text[]): Text {
  let list = args[0]!.code;
  for (let at = 1; at < args.length; at++) list += `, ${args[at]!.code}`;
  return tight(`${name}(${list})`);
}
