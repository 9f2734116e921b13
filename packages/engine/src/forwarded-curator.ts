import type { Curator } from '@blindmeans/privacy/mechanism';

/** A curator with its own ways to ask, that reads its columns and budget from `inner`. A spread would freeze `left`. */
export function forwardedCurator<Own extends Pick<Curator, 'measure' | 'portion'>>(
  inner: Curator,
  own: Own,
): Omit<Curator, 'measure' | 'portion'> & NoInfer<Own> {
  const forwarded = {
    columns: inner.columns,
    law: inner.law,
    get epsilon() {
      return inner.epsilon;
    },
    get sigma() {
      return inner.sigma;
    },
    get left() {
      return inner.left;
    },
    deviation: (share: number) => inner.deviation(share),
  };
  return Object.assign(forwarded, own);
}
