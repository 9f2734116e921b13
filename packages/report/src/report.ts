// One self-contained page, made from a result alone. So it is exactly as private as the result.
import type { UsableResult } from '@blindmeans/engine/usable';
import { InputError } from '@blindmeans/errors/index';
import { findingsOf } from './findings.ts';
import { html } from './html.ts';
import { preparationSection } from './sections/preparation.ts';
import { budgetSection, cautionsSection, promiseSection } from './sections/provenance.ts';
import { simulationSection } from './sections/simulation.ts';
import { STYLE } from './style.ts';
import { sortWarnings } from './warnings.ts';

export interface ReportOptions {
  /** The page's heading. */
  readonly title?: string;
  /** One for each cluster, in the order of their numbers. */
  readonly names?: readonly string[];
}

const RECORDS: Readonly<Record<string, string>> = { person: 'people', sequence: 'sequences', edge: 'edges' };

export async function renderReport(usable: UsableResult, options: ReportOptions = {}): Promise<string> {
  if (options.title !== undefined && (typeof options.title !== 'string' || options.title.trim() === ''))
    throw new InputError("A report's title must be some text.");
  const { result, paper } = usable;
  const { privacy, holders, where = [] } = result;
  const records = RECORDS[privacy?.unit ?? 'row'] ?? 'rows';
  const findings = await findingsOf(usable, records, options.names);
  const title = options.title ?? findings.title;
  const warnings = sortWarnings(result.warnings);
  const scope = [
    options.title !== undefined && findings.title,
    findings.size,
    where.length > 0 && `only where ${where.join(' and ')}`,
    holders.length > 1 && `from ${holders.length} data holders`,
    privacy?.private && privacy.notion === 'add-remove' && `with noise added for privacy`,
  ];
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${title}</title>
        ${STYLE}
      </head>
      <body>
        <main>
          <h1>${title}</h1>
          <p class="scope">${scope.filter(Boolean).join(' · ')}</p>
          ${cautionsSection(result, records, warnings.cautions)} ${findings.main}
          ${preparationSection(result, records, warnings.preparation)} ${promiseSection(result)}
        </main>
        <aside>
          <h2>For the analyst</h2>
          <p>
            Made by blindmeans with ${result.mechanism}${result.variant && ` (${result.variant})`}. ${paper && `Method: ${paper}.`}
          </p>
          ${warnings.withAdvice.length > 0 && html`<h3>Advice for another run</h3><ul>${warnings.withAdvice.map((warning) => html`<li>${warning}</li>`)}</ul>`}
          ${findings.forAnalyst} ${budgetSection(result)}
          ${result.simulation && (await simulationSection(result.simulation))}
        </aside>
        <footer>The figures on this page come from the result file alone.</footer>
      </body>
    </html>`;
  return `${page.source}\n`;
}
