/** A cloud of stars falls in on itself. Its energy changes form, and the total stays put. */
import { openDevice } from 'tscompute/driver';
import { dot, f32, f32x3, globalId, layoutOf, rsqrt, u32x2, u32x4 } from 'tscompute/dsl';
import type { Global } from 'tscompute/dsl';
import { normal, philox, sum } from 'tscompute/kernels';

const COUNT = 1024;
const STEPS = 200;
const TIME_STEP = 0.01;
/** Keeps the force finite when two stars meet. */
const SOFTENING = 0.1;

interface Star {
  position: f32x3;
  velocity: f32x3;
  mass: f32;
}

function nearness(offset: f32x3): f32 {
  return rsqrt(dot(offset, offset) + SOFTENING * SOFTENING);
}

/** @kernel */
function scatter(stars: Global<Star>): void {
  const position = normal(philox(u32x4(globalId.x, 0, 0, 0), u32x2(1, 0))).xyz;
  const velocity = f32x3(-0.2 * position.y, 0.2 * position.x, 0);
  stars[globalId.x] = { position, velocity, mass: 1 / COUNT };
}

/** @kernel */
function drift(stars: Global<Star>, time: f32): void {
  const star = stars[globalId.x]!;
  star.position = f32x3(star.position + star.velocity * time);
}

/** @kernel */
function kick(stars: Global<Star>, time: f32): void {
  const star = stars[globalId.x]!;
  let pull = f32x3(0);
  for (const other of stars) {
    const offset = f32x3(other.position - star.position);
    pull = f32x3(pull + offset * (other.mass * nearness(offset) ** 3));
  }
  star.velocity = f32x3(star.velocity + pull * time);
}

/** @kernel */
function energies(kinetic: Global<f32>, potential: Global<f32>, stars: Global<Star>): void {
  const { position, velocity, mass } = stars[globalId.x]!;
  // The loop meets the star itself too.
  let depth = -mass / SOFTENING;
  for (const other of stars) depth += other.mass * nearness(f32x3(other.position - position));
  kinetic[globalId.x] = 0.5 * mass * dot(velocity, velocity);
  potential[globalId.x] = -0.5 * mass * depth;
}

const device = await openDevice();
const { queue } = device;
const stars = device.buffer(layoutOf<Star>(), COUNT);
const [kinetic, potential] = [device.buffer(f32, COUNT), device.buffer(f32, COUNT)];

async function report(when: string): Promise<void> {
  queue.enqueue(energies)([COUNT])(kinetic, potential, stars);
  const [motion, binding] = [await sum(queue, kinetic), await sum(queue, potential)];
  const [a, b, total] = [motion, binding, motion + binding].map((energy) => energy.toFixed(5));
  console.log(`${when}: kinetic ${a}, potential ${b}, total ${total}`);
}

queue.enqueue(scatter)([COUNT])(stars);
await report('Before');
for (let step = 0; step < STEPS; step++) {
  queue.enqueue(drift)([COUNT])(stars, TIME_STEP / 2);
  queue.enqueue(kick)([COUNT])(stars, TIME_STEP);
  queue.enqueue(drift)([COUNT])(stars, TIME_STEP / 2);
}
await report('After');
await device.close();
