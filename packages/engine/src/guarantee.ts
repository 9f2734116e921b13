// A result's promise, in words.
import { formatNumber } from './format-number.ts';
import type { Privacy } from './result.ts';

/** One line for someone who knows the terms. */
export function guaranteeLine({
  epsilon,
  delta,
  notion,
  distance,
  unit,
  private: isPrivate,
  draft,
}: Privacy): string {
  const budget = `ε = ${epsilon}${delta > 0 ? `, δ = ${formatNumber(delta)}` : ''}`;
  const promise =
    notion === 'distance'
      ? `WEAKER PROMISE: hides only where each ${unit} lies, to within ${distance}, not that it is there (${budget})`
      : `Differentially private for each ${unit} (${budget})`;
  if (draft) return `NOT PRIVATE: the schema is a draft, read off the rows (noise was added for ${budget}).`;
  return isPrivate
    ? `${promise}.`
    : `NOT PRIVATE: it is compared with the true rows, and any seed removes the noise (simulating ${budget}${notion === 'distance' ? `, distance ${distance}` : ''}).`;
}

/** Two sentences for someone who does not know the terms: what is protected, and then how well at worst. */
export function guaranteeInPlainWords({ epsilon, delta, notion, distance, unit }: Privacy): [string, string] {
  // No test between two equally likely neighbours is wrong less often than (1 - δ) / (e^ε + 1).
  const wrong = Math.floor((100 * (1 - delta)) / (Math.exp(epsilon) + 1));
  const odds =
    wrong < 1
      ? 'could be right almost every time, because this run added very little noise'
      : `would still be wrong at least ${wrong} time${wrong > 1 ? 's' : ''} in 100, where a coin toss is wrong 50 times`;
  if (notion === 'distance') {
    return [
      `Random noise hides only the exact position of each ${unit}: it does not hide that the ${unit} is in the data, or roughly where.`,
      `Someone who uses this result to guess between two equally likely positions up to ${distance} apart ${odds}.`,
    ];
  }
  return [
    wrong < 1
      ? `This result has random noise in it, but too little to promise much for any one ${unit}.`
      : `Each ${unit} is protected: the result shows patterns in the data as a whole, and random noise hides what any one ${unit} holds, and whether it is there at all.`,
    `In the worst case, someone who knew every other ${unit} and had to guess, at even odds, whether a given one took part ${odds}.`,
  ];
}
