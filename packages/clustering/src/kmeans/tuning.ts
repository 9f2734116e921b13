// The constants of the method that were fitted to data, each with what it trades. None bears on privacy.
// `npm run refit` fits them again, and shows how much each one matters.
//
// A share is a part of the whole budget. The signal is rows / (σ √d), and a spread is the root mean square distance
// of rows from their centre.
export const FITTED = {
  /** The row count's share. Every later share and step size rests on that count. */
  countShare: 0.015,
  /** A preparatory query gets this share over the signal: a better start, against less for the Lloyd steps. */
  baseShareTimesSignal: 0.87,
  /** The least such share. It lets strong data in loose bounds be found. */
  leastBaseShare: 0.012,
  /** The most. It keeps something for the Lloyd steps when the data is weak. */
  mostBaseShare: 0.3,

  /** The first clipping radius, over the box's half diagonal: less noise, against a harder search for far data. */
  firstRadius: 0.37,
  /** A later pass's radius, over the spread so far: the same trade. */
  radiusOverSpread: 1.5,
  /** Each doubling of the signal above this allows a pass: loose bounds, against the passes' shares. */
  signalPerPass: 9.5,
  /** Another pass follows if the radius shrank to this part of itself: the same trade. */
  muchNarrower: 0.6,
  /** Or if the mean moved by this many radii. */
  farMove: 1.2,
  /** A pass's sum gets this many times √d the share of its weight: the step's direction, against its length. */
  sumOverWeight: 2.7,
  /** How hard a noisy mean is pulled toward the middle of the box: less noise, against bias. */
  meanShrinkage: 4.4,
  /** The spread's share, over the base share. The spread sizes the grid and the first radii. */
  spreadShare: 0.31,
  /** Squared distances are capped at twice the square of this many guessed spreads: noise, against a spread too small. */
  spreadCap: 1.1,

  /** The second moments' share, over the base share: truer axes, against less for the Lloyd steps. */
  shapeShare: 1.5,
  /** The most that they get. */
  mostShapeShare: 0.3,
  /** Their clipping radius in spreads: less noise, against axes that look too alike. */
  momentRadius: 0.6,
  /** The part of pure noise's largest eigenvalue that is taken off each: false axes, against faint true ones. */
  noiseEdge: 0.81,
  /** What every axis keeps, in deviations of the noise: centres free to move along it, against noise let in. */
  leastEigenvalue: 0.89,

  /** The grid's part of what is left, times √(k / d), at a signal of 1: a better start, against fewer Lloyd rounds' worth. */
  gridShare: 0.35,
  /** That part falls as the signal to this power. */
  gridSharePower: 0.21,
  /** The most that it can be. */
  mostGridShare: 0.34,
  /** The grid spans this many deviations each way, at a signal of 1: far groups, against coarser cells. */
  cover: 1.5,
  /** The span grows as the signal to this power. */
  coverPower: 0.21,
  /** Cells for each deviation of noise in the row count: detail, against cells lost in the noise. */
  cellsPerNoise: 0.61,
  /** A cell counts above this many deviations of noise, times ln(cells): false groups, against small true ones. */
  cellThreshold: 0.28,
  /** Synthetic points scatter by this part of the deviation where the grid made no cut: spread-out centres, against blind ones. */
  uncutScatter: 0.56,

  /** Each spare cluster needs this many times σ rows: missed groups, against the cycles' share. */
  rowsPerSpare: 64,
  /** Each doubling of the signal per cluster above this allows a cycle: a better optimum, against noisier cycles. */
  signalPerCycle: 4,
  /** The cycles' share for each doubling of k, over that of the final rounds: finding the groups, against placing their centres. */
  cycleWeight: 0.3,
  /** A cycle's sums get this many times √d the share of its counts: centres, against what to drop and merge. */
  cycleSumsOverCounts: 0.6,
  /** The part of a cycle that measures spreads: centres, against what to split and where to clip. */
  cycleSpreadPart: 0.05,
  /** A split's halves start this many of the largest deviations out: a head start, against taking neighbours' rows. */
  splitOffset: 0.49,
  /** A cluster is dropped below this many deviations of its size's noise: a free centre, against a small group lost. */
  dropNoises: 2.1,
  /** It must also be below this part of the average size. */
  dropAverage: 0.16,

  /** A scout needs this many spreads of room to the bound: far groups, against stealing from near ones. */
  leastScoutRoom: 1.5,
  /** It goes at most this many spreads out: distinct groups, against missing them in loose bounds. */
  scoutDistance: 8,
  /** Its own spread is guessed at this part of its distance: reaching its rows, against noise. */
  scoutSpread: 0.4,
  /** It is expected to find about this part of the rows: keeping a small group, against keeping noise. */
  scoutSize: 0.02,
  /** A cloud's width in spreads: borders free to move, against real gaps blurred. */
  cloudWidth: 0.9,
  /** Its variances are the data's to this power: as long as the data, against round. */
  cloudPower: 0.6,
  /** A fresh fit to the clouds must be cheaper by this part: a better optimum, against a flaw in the picture. */
  freshFitMargin: 0.01,

  /** Each Lloyd round gets this many times the share of the last: the final answer, against getting there. */
  shareGrowth: 1.6,
  /** Final rounds but the last go this much further than they are told: faster where borders creep, against noise. */
  overshoot: 0.2,
  /** Offsets are clipped at this many spreads, where the cluster's signal in the round is 1: noise, against bias. */
  radius: 0.46,
  /** The radius grows as that signal to this power. */
  radiusPower: 0.24,
  /** It is never so short that noise moves a centre by under this many spreads, since bias would then dominate. */
  harmlessNoise: 0.04,
  /** A new cluster's mean drifts by this many squared spreads in a round: quick moves, against averaging the noise. */
  drift: 0.22,
  /** The drift falls as the cluster's age to this power. */
  driftPower: 2,
  /** The deviation of the drift's logarithm: following a surprising step, against following noise. */
  driftVariety: 1.6,
  /** Its size drifts by this part of √(size × average size), over its age: the latest count, against the earlier ones. */
  sizeDrift: 0.21,
  /** A step is divided by no less than this many deviations of the size's noise: wild steps, against timid ones. */
  leastSize: 0.68,
  /** The deviation of a new cluster's log spread: the measured spread, against the guessed one. */
  spreadPrior: 0.7,
  /** Spreads are measured at this part of their guess: seeing a far smaller one, against noise. */
  spreadRadius: 0.46,
  /** A squared spread stays above this part of the squared move, times its own noise: a tight radius soon, against one too tight. */
  leastSpreadLeft: 0.5,
  /** Distances in a cluster vary as a Gaussian's in at most this many dimensions. Fewer suit heavier tails. */
  clusterDimensions: 11,
  /** How hard centres are drawn together in a column whose mean is near a bound: less noise, against bias. */
  boundShrinkage: 0.1,
};

export type Tuning = Readonly<typeof FITTED>;
