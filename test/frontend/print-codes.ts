/** A program that reads a JSON list of modules, and prints the codes of each one's errors. */
import { json } from 'node:stream/consumers';
import { analyse } from './analyse.ts';

const texts = (await json(process.stdin)) as string[];
console.log(JSON.stringify(texts.map((text) => analyse(text).codes)));
