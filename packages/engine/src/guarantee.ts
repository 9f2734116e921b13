// A result's promise, in words.
import { formatNumber } from './format-number.ts';
import type { Privacy } from './result.ts';

export const HEAVY_ROWS = 'A row of weight w is w records, and a heavy row can show in the result.';

/** A weight makes one row of the input many of the units. */
function unitOf({ unit, weighted }: Privacy): string {
  return weighted ? 'record' : unit;
}

/** One line for someone who knows the terms. */
export function guaranteeLine(privacy: Privacy): string {
  const { epsilon, delta, notion, distance, weighted, draft, private: isPrivate } = privacy;
  const unit = unitOf(privacy);
  const budget = `ε = ${epsilon}${delta > 0 ? `, δ = ${formatNumber(delta)}` : ''}`;
  const promise =
    notion === 'distance'
      ? `WEAKER PROMISE: hides only where each ${unit} lies, to within ${distance}, not that it is there (${budget})`
      : `Differentially private for each ${unit} (${budget})`;
  if (draft) return `NOT PRIVATE: the schema is a draft, read off the rows (noise was added for ${budget}).`;
  return isPrivate
    ? `${promise}${weighted ? `, not for each row. ${HEAVY_ROWS}` : '.'}`
    : `NOT PRIVATE: it is compared with the true rows, and any seed removes the noise (simulating ${budget}${notion === 'distance' ? `, distance ${distance}` : ''}).`;
}

/** Two sentences for someone who does not know the terms: what is protected, and then how well at worst. */
export function guaranteeInPlainWords(privacy: Privacy): [string, string] {
  const [protection, odds] = promiseInWords(privacy, unitOf(privacy));
  return [privacy.weighted ? `${protection} ${HEAVY_ROWS}` : protection, odds];
}

function promiseInWords({ epsilon, delta, notion, distance }: Privacy, unit: string): [string, string] {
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
      : `Each ${unit} is protected: the result shows patterns in the data as a whole, and random noise hides what any one ${unit} holds, and whether ${unit === 'person' ? 'they are' : 'it is'} there at all.`,
    `In the worst case, someone who knew every other ${unit} and had to guess, at even odds, whether a given one took part ${odds}.`,
  ];
}
