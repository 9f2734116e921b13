// What every synthesiser has besides its own algorithm: --constraints, and rows and answers that keep to them.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import type { ZodObject, ZodRawShape, core } from 'zod';
import { type Constraint, constraintsSchema, isInequality, isStrict, rulesOf } from './constraints/rules.ts';
import {
  constrainedAnswerer,
  constrainedSampler,
  demandSatisfiable,
  strictRulesOf,
} from './constraints/uses.ts';

const constraints = constraintsSchema.optional().meta({
  file: 'json',
  description:
    'rules for every row, such as [{"sum": {"end": 1, "start": -1}, "atLeast": 0}, {"never": {"age": [0, 15], "married": "yes"}}]',
});

export type SynthesiserOptions<Own extends ZodRawShape> = ZodObject<
  Own & { constraints: typeof constraints },
  core.$strict
>;

type Hooks = 'sampler' | 'answerer';

export interface Synthesiser<Own extends ZodRawShape, Model>
  extends
    Omit<Mechanism<SynthesiserOptions<Own>, Model>, 'options' | Hooks>,
    Required<Pick<Mechanism<ZodObject, Model>, Hooks>> {
  readonly options: ZodObject<Own, core.$strict>;
  /** Its fit takes inequalities into account. So it can aim at a `share`, and its own answers reflect them. */
  readonly fitsInequalities?: boolean;
}

export function defineSynthesiser<Own extends ZodRawShape, Model>({
  fitsInequalities = false,
  ...own
}: Synthesiser<Own, Model>): Mechanism<SynthesiserOptions<Own>, Model> {
  return {
    ...own,
    // The compiler cannot work out an extension of a shape that is itself a parameter.
    options: own.options.extend({ constraints }) as unknown as SynthesiserOptions<Own>,
    plan(options, setting) {
      const plan = own.plan(options, setting);
      const given = (options as { constraints?: Constraint[] }).constraints ?? [];
      const rules = rulesOf(given, setting.columns);
      const partial = rules.findIndex((some) => !some.every(isStrict));
      if (partial >= 0 && !fitsInequalities)
        throw new InputError(`Constraint ${partial + 1}: only privpgd can aim at a "share" of the rows.`);
      demandSatisfiable(rules.flat().filter(isStrict), setting.columns);
      return plan;
    },
    sampler: (result) => constrainedSampler(own.sampler(result), strictRulesOf(result)),
    answerer(result) {
      const [answerer, rules] = [own.answerer(result), strictRulesOf(result)];
      if (rules.every((rule) => fitsInequalities && isInequality(rule))) return answerer;
      return constrainedAnswerer(answerer, own.sampler(result), rules);
    },
  };
}
