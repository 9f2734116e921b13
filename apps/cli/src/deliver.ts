// Hands a result to the user. It has been paid for, so no failure here may lose it.
import { IncompleteRunError } from '@blindmeans/engine/execute';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { Result } from '@blindmeans/engine/result';
import { usable } from '@blindmeans/engine/usable';
import { InputError, RunError, messageOf } from '@blindmeans/errors/index';
import { usesOf } from '@blindmeans/library/saved-result';
import { writeAtomically } from './output-file.ts';
import type { RunFlags } from './run-options.ts';
import { saveSchema } from './schema-out.ts';
import { print, printJson, say, warn } from './terminal/print.ts';
import { resultText } from './terminal/show-result.ts';

type Outputs = Pick<RunFlags, 'out' | 'schemaOut' | 'report' | 'json' | 'title' | 'names'>;

export async function deliver(mechanism: Mechanism, result: Result, outputs: Outputs): Promise<void> {
  await saveResult(result, outputs);
  if (outputs.json) printJson(result);
  else print(resultText(usable(result, mechanism)));
  result.warnings.forEach(warn);
  await saveSchema(result, outputs.schemaOut);
  await saveReport(mechanism, result, outputs);
  if (!outputs.out && !outputs.json && !result.simulation && process.stderr.isTTY) {
    say(
      `This result was not saved. With --out FILE it can be used with: ${[...usesOf(mechanism), 'report'].join(', ')}.`,
    );
  }
}

export async function saveResult(result: Result, { out }: Outputs): Promise<void> {
  if (out === undefined) return;
  try {
    await writeAtomically(out, `${JSON.stringify(result)}\n`);
  } catch (cause) {
    printJson(result);
    throw new RunError(`${messageOf(cause)} The result is on stdout instead.`, { cause });
  }
}

export async function saveReport(
  mechanism: Mechanism,
  result: Result,
  { report, title, names }: Outputs,
): Promise<void> {
  if (report === undefined) return;
  const { renderReport } = await import('@blindmeans/report/report');
  const shown = usable(result, mechanism);
  // The run may have chosen another number of clusters than there are names.
  const page = await renderReport(shown, { title, names }).catch((error: unknown) => {
    if (!(names && error instanceof InputError)) throw error;
    warn(`${error.message} The page has their numbers instead.`);
    return renderReport(shown, { title });
  });
  await writeAtomically(report, page);
}

/** If a run broke off, hands over what it had paid for. Then throws, in any case. */
export async function deliverBroken(mechanism: Mechanism, error: unknown, outputs: Outputs): Promise<never> {
  if (!(error instanceof IncompleteRunError)) throw error;
  const { result } = error;
  await saveResult(result, outputs);
  if (outputs.json) printJson(result);
  else if (result.model !== null) print(resultText(usable(result, mechanism)));
  if (outputs.out) say(`What the run had paid for is in ${outputs.out}, marked incomplete.`);
  throw error;
}
