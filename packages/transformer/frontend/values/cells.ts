/**
 * Variables, fields and items. One that is never assigned just names its value. One that is holds
 * its value at compile time while that can be followed, and otherwise lives in a place.
 */

import type { Expression } from '../../../compiler/ir/nodes.ts';
import { someExpression } from '../../../compiler/ir/traverse.ts';
import { regionsBetween, Site, type Context, type Moment, type Region } from '../context.ts';
import { Failure, type Problem } from '../failure.ts';
import { coerce } from './coerce.ts';
import { hold } from './holding.ts';
import { mismatch } from './numbers.ts';
import type { Type } from './types.ts';
import { isNullish, isNumber, staticOf } from './value.ts';
import type { Cell, Static, Value } from './value.ts';
import { moveToRunTime, readVariable, writeVariable } from './variables.ts';

export function newCell(cx: Context, name: string, value: Value, site: Site, type?: Type): Cell {
  const born = cx.now();
  if (cx.comptime) return { name, born, type, value };
  const cell: Cell = { name, born, type, site };
  const isFollowed = site.static ?? !isNumber(value);
  if (site.assigned && !isFollowed) moveToRunTime(cx, cell, site, value);
  else cell.value = hold(cx, name, value);
  return cell;
}

/** A cell whose declaration had an error ends its uses silently. */
function requireDeclared({ value, place, buffers, element }: Cell): void {
  if (!value && !place && !buffers && !element) throw new Failure();
}

export function readCell(cx: Context, cell: Cell): Value {
  requireDeclared(cell);
  return cell.value ?? readVariable(cx, cell);
}

/** Refuses a change to something that was made at build time, by other code than its maker. */
export function requireChangeable(cx: Context, born: Moment, name: string): void {
  if (cx.comptime && born.region === cx.region) return;
  const changer = cx.comptime ? 'this compile-time code' : 'a kernel';
  cx.fail('readOnly', `${name} was made elsewhere at build time, so ${changer} cannot change it.`);
}

export function writeCell(cx: Context, cell: Cell, given: Value): void {
  requireDeclared(cell);
  const value = coerce(cx, given, cell.type);
  const { site } = cell;
  if (!site || cx.comptime) {
    requireChangeable(cx, cell.born, `'${cell.name}'`);
    cell.value = value;
    return;
  }
  if (cell.value) {
    cx.learn(site, 'assigned');
    if ((site.static ?? !isNumber(value)) && canFollow(cx, cell, site)) {
      cell.value = hold(cx, cell.name, value);
      return;
    }
    cx.learn(site, 'static', false);
    moveToRunTime(cx, cell, site, isNullish(cell.value) ? value : cell.value);
  }
  writeVariable(cx, cell, site, value);
}

/** Whether the code here runs exactly once for each time that something was made. */
export function runsOnceSince(cx: Context, born: Moment): boolean {
  const maySkip = cx.targets.some((target) => target.start > born.time && target.arms.length > 0);
  return !maySkip && regionsBetween(born, cx.region).length === 0;
}

/** Whether an assignment here can be done at compile time, if need be in a later run. */
function canFollow(cx: Context, cell: Cell, site: Site): boolean {
  if (runsOnceSince(cx, cell.born)) return true;
  const regions = regionsBetween(cell.born, cx.region);
  if (!site.static || regions.length === 0) return false;
  const canVanish = ({ loop, branch }: Region): boolean =>
    loop ? loop.static !== false : demandStatic(cx, branch!.condition);
  if (!regions.every(canVanish)) return false;
  for (const { loop } of regions) if (loop) cx.learn(loop, 'static');
  return cx.stale;
}

/** Arranges for a later run to know an expression at compile time, if it may be able to. */
export function demandStatic(cx: Context, root: Expression): boolean {
  const sites = new Set<Site>();
  let isUnderWay = false;
  /** Each expression to look at, and the one that led to it. */
  const pending = new Map<Expression, Expression | undefined>([[root, undefined]]);
  for (const expression of pending.keys()) {
    const isRunTime = (node: Expression): boolean => {
      cx.work(1);
      if (node.kind !== 'read')
        return node.kind === 'load' || node.kind === 'input' || node.kind === 'id';
      const origin = cx.origins.get(node.variable);
      if (origin instanceof Site) sites.add(origin);
      else if (origin && !pending.has(origin)) pending.set(origin, expression);
      return !origin || (origin instanceof Site && origin.static === false);
    };
    const earlier = cx.demands.get(expression);
    isUnderWay ||= earlier === true;
    if (earlier ?? !someExpression(expression, isRunTime)) continue;
    for (let user: Expression | undefined = expression; user; user = pending.get(user))
      cx.demands.set(user, false);
    return false;
  }
  for (const site of sites) cx.learn(site, 'static');
  const mayBeKnown = (isUnderWay || sites.size > 0) && cx.stale;
  if (mayBeKnown) for (const expression of pending.keys()) cx.demands.set(expression, true);
  return mayBeKnown;
}

/** `what` begins the sentence of the error. */
export function requireStatic(
  cx: Context,
  value: Value,
  what: string,
  problem: Problem = 'notStatic',
): Static {
  const constant = staticOf(value);
  if (constant) return constant;
  if (value.kind !== 'numeric' && value.kind !== 'choice' && value.kind !== 'text')
    mismatch(cx, value, 'a number');
  if (value.kind === 'numeric') value.components.forEach((part) => demandStatic(cx, part));
  return cx.fail(problem, `${what} must be known at compile time.`);
}
