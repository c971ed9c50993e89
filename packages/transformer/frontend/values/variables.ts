/** Where a variable, field or item lives once it is assigned at run time. */
import { int, read } from '../../../compiler/ir/expressions.ts';
import type { Context, Site } from '../context.ts';
import { newBufferVariable, readBufferVariable, writeBufferVariable } from './buffer-variables.ts';
import {
  newElementVariable,
  readElementVariable,
  writeElementVariable,
} from './element-variables.ts';
import { assignVariable, hold, holdExpression } from './holding.ts';
import { dispatch, optionsOf } from './join.ts';
import { fillPlace, newPlace, readPlace, writePlace } from './places.ts';
import { absorb, Shape, shapeType } from './shapes.ts';
import { isNumberType } from './types.ts';
import { isNullish, known, UNASSIGNED, UNDEFINED, type Cell, type Value } from './value.ts';

export function moveToRunTime(cx: Context, cell: Cell, site: Site, value: Value): void {
  const { name, type } = cell;
  const options = optionsOf(cx, value);
  const given = options.filter((option) => !isNullish(option));
  const isFilled = given.length === options.length && !site.indexes;
  const first = isFilled ? value : UNDEFINED;
  cell.value = undefined;
  if (site.absences) {
    cell.absence = cx.builder.declare(`${name}_missing`, int(0));
    cx.assignedAt.set(cell.absence, 0);
  }
  if (site.indexes) cell.element = newElementVariable(cx, cell, site, site.indexes);
  else if (
    site.shape?.switches ||
    (given.length > 0 ? given.every(({ kind }) => kind === 'buffer') : site.buffers)
  )
    cell.buffers = newBufferVariable(cx, cell, site, first);
  else {
    const shape = (site.shape ??= new Shape());
    if (type && isNumberType(type)) cell.place = newPlace(cx, name, type, site);
    else {
      for (const option of given) absorb(cx, shape, option, `'${name}'`);
      cell.place = newPlace(cx, name, shapeType(shape), site, shape, type);
    }
    fillPlace(cx, cell.place, first);
  }
  if (!isFilled && value !== UNASSIGNED) writeVariable(cx, cell, site, value);
}

export function readVariable(cx: Context, cell: Cell): Value {
  const { name, place, buffers, element, absence } = cell;
  const readPresent = (): Value => {
    if (element) return readElementVariable(cx, element);
    return buffers ? readBufferVariable(cx, buffers) : readPlace(cx, place!);
  };
  if (!absence) return readPresent();
  const absences = cell.site!.absences!.map(known);
  const isNeverGiven = place?.shape && !place.shape.form;
  const options = [isNeverGiven ? absences[0]! : hold(cx, name, readPresent()), ...absences];
  return { kind: 'choice', selector: holdExpression(cx, absence.name, read(absence)), options };
}

export function writeVariable(cx: Context, cell: Cell, site: Site, value: Value): void {
  const { place, buffers, element, absence } = cell;
  if (value.kind === 'choice' && (element || optionsOf(cx, value).some(isNullish))) {
    dispatch(cx, value, (option) => (writeVariable(cx, cell, site, option), UNDEFINED));
    return;
  }
  let position = 0;
  if (value.kind === 'static' && (value.value === undefined || value.value === null)) {
    const absences = (site.absences ??= []);
    if (!absences.includes(value.value)) {
      absences.push(value.value);
      cx.stale = true;
    }
    position = absences.indexOf(value.value) + 1;
  } else if (element) writeElementVariable(cx, element, value);
  else if (buffers) writeBufferVariable(cx, buffers, value);
  else writePlace(cx, place!, value);
  if (absence) assignVariable(cx, absence, int(position));
}
