/** C expression text that knows how tightly it binds, so that only needed parentheses appear. */

export interface Text {
  readonly code: string;
  readonly level: number;
}

export const LEVEL = { conditional: 1, prefix: 12, postfix: 13 } as const;

const INFIX = {
  '||': 2,
  '&&': 3,
  '|': 4,
  '^': 5,
  '&': 6,
  '==': 7,
  '!=': 7,
  '<': 8,
  '<=': 8,
  '>': 8,
  '>=': 8,
  '<<': 9,
  '>>': 9,
  '+': 10,
  '-': 10,
  '*': 11,
  '/': 11,
  '%': 11,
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

export function cast(type: string, operand: Text): Text {
  return prefix(`(${type})`, operand);
}

export function infix(operator: Operator, left: Text, right: Text): Text {
  const level = INFIX[operator];
  // Readers and compilers' warnings both want parentheses where bit operators mix with others.
  const isBitwise = /^([|^&]|<<|>>)$/.test(operator);
  const least = isBitwise
    ? LEVEL.prefix
    : operator === '||'
      ? INFIX['|']
      : level === INFIX['==']
        ? INFIX['<<']
        : level + 1;
  const chains = left.level === level && level !== INFIX['=='];
  return {
    code: `${chains ? left.code : atLeast(least, left)} ${operator} ${atLeast(least, right)}`,
    level,
  };
}

export function conditional(condition: Text, whenTrue: Text, whenFalse: Text): Text {
  const operand = (text: Text): string => atLeast(INFIX['=='], text);
  return {
    code: `${operand(condition)} ? ${operand(whenTrue)} : ${operand(whenFalse)}`,
    level: LEVEL.conditional,
  };
}

export function apply(name: string, ...args: readonly Text[]): Text {
  return tight(`${name}(${args.map((arg) => arg.code).join(', ')})`);
}
