// The constants of the method that were fitted to data, each with what it trades. None bears on privacy.
// `npm run refit` fits them again, and shows how much each one matters.
//
// A share is a part of the whole budget. The signal is rows / (σ √d), and a spread is the root mean square distance
// of rows from their centre.
export const FITTED = {
  /** The row count's share, and the least of any preparatory query: truer step sizes, against less for the steps. */
  countShare: 0.014,
  /** A preparatory query gets this share over the signal: a better start, against less for the Lloyd steps. */
  baseShareTimesSignal: 0.92,
  /** The most that it gets, which keeps something for the Lloyd steps when the data is weak. */
  mostBaseShare: 0.34,
  /** Strong data gets a wider grid for a smaller share, as the signal to this power: far groups, against detail. */
  signalPower: 0.21,

  /** The first clipping radius, over the box's half diagonal: less noise, against a harder search for far data. */
  firstRadius: 0.35,
  /** A later pass's radius, over the spread so far: the same trade. */
  radiusOverSpread: 1.7,
  /** Each doubling of the signal above this allows a pass: loose bounds, against the passes' shares. */
  signalPerPass: 11,
  /** Another pass follows if the radius shrank to this part of itself: the same trade. */
  muchNarrower: 0.64,
  /** A pass's sum gets this many times √d the share of its weight: the step's direction, against its length. */
  sumOverWeight: 2.1,
  /** How hard a noisy mean is pulled toward the middle of the box: less noise, against bias. */
  meanShrinkage: 5.5,
  /** The spread's share, over the base share. The spread sizes the grid and the first radii. */
  spreadShare: 0.29,
  /** Squared distances are capped at twice the square of this many guessed spreads: noise, against a spread too small. */
  spreadCap: 1.3,

  /** The second moments' share, over the base share: truer axes, against less for the Lloyd steps. */
  shapeShare: 1.5,
  /** Their clipping radius in spreads: less noise, against axes that look too alike. */
  momentRadius: 0.69,
  /** The part of pure noise's largest eigenvalue that is taken off each: false axes, against faint true ones. */
  noiseEdge: 0.77,
  /** What every axis keeps, in deviations of the noise: centres free to move along it, against noise let in. */
  leastEigenvalue: 0.76,

  /** The grid's part of what is left, times √(k / d), at a signal of 1: a better start, against less for the Lloyd steps. */
  gridShare: 0.32,
  /** The most that it can be. */
  mostGridShare: 0.38,
  /** The grid spans this many deviations each way, at a signal of 1: far groups, against coarser cells. */
  cover: 1.3,
  /** Cells for each deviation of noise in the row count: detail, against cells lost in the noise. */
  cellsPerNoise: 0.62,
  /** A cell counts above this many deviations of noise, times ln(cells): false groups, against small true ones. */
  cellThreshold: 0.32,
  /** Synthetic points scatter by this part of the deviation where the grid made no cut: spread-out centres, against blind ones. */
  uncutScatter: 0.62,

  /** Each spare cluster needs this many times σ rows: missed groups, against the cycles' share. */
  rowsPerSpare: 54,
  /** Each doubling of the signal per cluster above this allows a cycle: a better optimum, against noisier cycles. */
  signalPerCycle: 4.6,
  /** The cycles' share for each doubling of k, over that of the final rounds: finding the groups, against placing their centres. */
  cycleWeight: 0.32,
  /** A cycle's sums get this many times √d the share of its counts: centres, against what to drop and merge. */
  cycleSumsOverCounts: 0.7,
  /** The part of a cycle that measures spreads: centres, against what to split and where to clip. */
  cycleSpreadPart: 0.053,
  /** A split's halves start this many of the largest deviations out: a head start, against taking neighbours' rows. */
  splitOffset: 0.57,
  /** A cluster is dropped below this many deviations of its size's noise: a free centre, against a small group lost. */
  dropNoises: 1.5,
  /** It must also be below this part of the average size. */
  dropAverage: 0.17,

  /** A scout needs this many spreads of room to the bound: far groups, against stealing from near ones. */
  leastScoutRoom: 1.8,
  /** It goes at most this many spreads out: distinct groups, against missing them in loose bounds. */
  scoutDistance: 8,
  /** It is expected to find about this part of the rows: keeping a small group, against keeping noise. */
  scoutSize: 0.018,
  /** A cloud's width in spreads: borders free to move, against real gaps blurred. */
  cloudWidth: 0.64,
  /** A fresh fit to the clouds must be cheaper by this part: a better optimum, against a flaw in the picture. */
  freshFitMargin: 0.028,

  /** Each Lloyd round gets this many times the share of the last: the final answer, against getting there. */
  shareGrowth: 1.3,
  /** Final rounds but the last go this much further than they are told: faster where borders creep, against noise. */
  overshoot: 0.2,
  /** Offsets are clipped at this many spreads, where the cluster's signal in the round is 1: noise, against bias. */
  radius: 0.45,
  /** The radius grows as that signal to this power: skewed columns, against noise. */
  radiusPower: 0.4,
  /** It is never so short that noise moves a centre by under this many spreads, since bias would then dominate. */
  harmlessNoise: 0.035,
  /** A cluster's mean drifts by this many squared spreads, over its squared age: quick moves, against averaging the noise. */
  drift: 0.22,
  /** The deviation of the drift's logarithm: following a surprising step, against following noise. */
  driftVariety: 2.1,
  /** Its size drifts by this part of √(size × average size), over its age: the latest count, against the earlier ones. */
  sizeDrift: 0.2,
  /** A step is divided by no less than this many deviations of the size's noise: wild steps, against timid ones. */
  leastSize: 0.7,
  /** The deviation of a new cluster's log spread: the measured spread, against the guessed one. */
  spreadPrior: 0.58,
  /** Spreads are measured at this part of their guess: seeing a far smaller one, against noise. */
  spreadRadius: 0.6,
  /** A squared spread stays above this part of the squared move, times its own noise: a tight radius soon, against one too tight. */
  leastSpreadLeft: 0.6,
  /** How hard centres are drawn together in a column whose mean is near a bound: less noise, against bias. */
  boundShrinkage: 0.1,
};

export type Tuning = Readonly<typeof FITTED>;
