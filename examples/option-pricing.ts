/** Prices a European call by Monte Carlo, and checks the price against Black and Scholes' formula. */
import { openDevice } from 'tscompute/driver';
import { f32, globalId, u32x2, u32x4, type Global, type u32 } from 'tscompute/dsl';
import { dot, normal, philox, sum } from 'tscompute/kernels';

const ITEMS = 2 ** 20;

interface Option {
  spot: f32;
  strike: f32;
  rate: f32;
  volatility: f32;
  years: f32;
}

/** @kernel Each work-item stores the mean discounted payoff of four paths. */
function simulate(payoffs: Global<f32>, option: Option, seed: u32): void {
  const { spot, strike, rate, volatility, years } = option;
  const shocks = normal(philox(u32x4(globalId.x, 0, 0, 0), u32x2(seed, 0)));
  const drift = (rate - (volatility * volatility) / 2) * years;
  let total = 0;
  for (const shock of [shocks.x, shocks.y, shocks.z, shocks.w])
    total += Math.max(spot * Math.exp(drift + volatility * Math.sqrt(years) * shock) - strike, 0);
  payoffs[globalId.x] = (Math.exp(-rate * years) * total) / 4;
}

/** The share of the normal distribution below `z`, by its power series. */
function below(z: number): number {
  let series = 0;
  for (let term = z, odd = 3; odd < 200; term *= (z * z) / odd, odd += 2) series += term;
  return 0.5 + (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

function closedForm({ spot, strike, rate, volatility, years }: Option): number {
  const spread = volatility * Math.sqrt(years);
  const d = (Math.log(spot / strike) + rate * years) / spread + spread / 2;
  return spot * below(d) - strike * Math.exp(-rate * years) * below(d - spread);
}

const option: Option = { spot: 100, strike: 100, rate: 0.05, volatility: 0.2, years: 1 };

const device = await openDevice();
const { queue } = device;
const payoffs = device.buffer(f32, ITEMS);
queue.enqueue(simulate)([ITEMS])(payoffs, option, 1973);
const price = (await sum(queue, payoffs)) / ITEMS;
const variance = (await dot(queue, payoffs, payoffs)) / ITEMS - price * price;
await device.close();

const error = Math.sqrt(variance / ITEMS);
const exact = closedForm(option);
console.log(`Monte Carlo: ${price.toFixed(4)} ± ${error.toFixed(4)}, from ${4 * ITEMS} paths`);
console.log(`Closed form: ${exact.toFixed(4)}`);
if (!(Math.abs(price - exact) < 4 * error)) throw new Error('The two prices disagree.');
