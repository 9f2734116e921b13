// The tables that synthesisers are measured on. Their categories and bounds count as public.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { type Column, isCategorical } from '@blindmeans/table/column';
import { encodedTable } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { bifNetwork, parseBif } from '../../../packages/synthesis/src/dgm/bif.ts';
import type { Network } from '../../../packages/synthesis/src/graph/network.ts';
import { sampleNetwork } from '../../../packages/synthesis/src/graph/sample.ts';
import { codedTable, readLines, readText } from '../../harness/data.ts';
import type { Bench } from '../../harness/suite.ts';

type Data = Pick<Bench, 'data'>;

function withDomainFile(bench: Data, table: string, domain: string): Table {
  return codedTable(bench.data(table), JSON.parse(readText(bench.data(domain))) as Record<string, number>);
}

function binaryTable(path: string): Table {
  return codedTable(path, Object.fromEntries(readLines(path)[0].map((name) => [name, 2])));
}

export const codedAdult = (bench: Data): Table =>
  withDomainFile(bench, 'tabular/adult.csv.gz', 'tabular/adult-domain.json');
export const br2000 = (bench: Data): Table =>
  withDomainFile(bench, 'zhang/br2000.csv.gz', 'zhang/br2000-domain.json');
export const nltcs = (bench: Data): Table => binaryTable(bench.data('zhang/nltcs.csv'));
export const retail = (bench: Data): Table => binaryTable(bench.data('zhang/retail50.csv.gz'));

const ADULT_BOUNDS = new Map([
  ['age', [17, 90]],
  ['fnlwgt', [12_285, 1_490_400]],
  ['education-num', [1, 16]],
  ['capital-gain', [0, 99_999]],
  ['capital-loss', [0, 4356]],
  ['hours-per-week', [1, 99]],
]);

function textTable(columns: readonly Column[], header: readonly string[], lines: readonly string[][]): Table {
  const places = columns.map(({ name }) => header.indexOf(name));
  return encodedTable(
    columns,
    lines.map((line) =>
      columns.map((column, c) =>
        isCategorical(column) ? column.values.indexOf(line[places[c]]) : Number(line[places[c]]),
      ),
    ),
  );
}

/** As it comes, with "?" as a category. */
export function rawAdult(bench: Data): Table {
  const [header, ...lines] = readLines(bench.data('tabular/adult-raw.csv.gz'));
  const columns = header.map((name, c): Column => {
    const bounds = ADULT_BOUNDS.get(name);
    if (bounds) return { name, min: bounds[0], max: bounds[1], integer: true };
    return { name, values: [...new Set(lines.map((line) => line[c]))].sort() };
  });
  return textTable(columns, header, lines);
}

interface Branches {
  readonly [name: string]: Branches;
}

/** The complete rows, every fifth held out, with columns in alphabetical order and the values that the taxonomy has. */
export function adultForClassifying(bench: Data): { train: Table; test: Table; taxonomy: Branches } {
  const taxonomy = JSON.parse(readText(bench.data('density/adult-taxonomy.json'))) as Branches;
  const [header, ...lines] = readLines(bench.data('tabular/adult-raw.csv.gz'));
  const leaves = (branches: Branches): string[] =>
    Object.entries(branches).flatMap(([name, below]) =>
      Object.keys(below).length > 0 ? leaves(below) : [name],
    );
  const columns = header.toSorted().map((name): Column => {
    if (name === 'income') return { name, values: ['<=50K', '>50K'] };
    if (!ADULT_BOUNDS.has(name)) return { name, values: leaves(taxonomy[name]) };
    const [low, high] = Object.keys(taxonomy[name])[0].slice(1, -1).split(',').map(Number);
    return { name, min: low + 1, max: high, integer: true };
  });
  const complete = lines.filter((line) => !line.includes('?'));
  const [train, test] = [false, true].map((heldOut) =>
    textTable(
      columns,
      header,
      complete.filter((_, row) => (row % 5 === 4) === heldOut),
    ),
  );
  return { train, test, taxonomy };
}

export interface KnownNetwork {
  readonly text: string;
  readonly columns: readonly Column[];
  readonly network: Network;
  /** 10,000 rows. */
  draw(seed: number): Table;
}

export function knownNetwork(bench: Data, name: string): KnownNetwork {
  const text = readText(bench.data(`networks/${name}.bif`));
  const nodes = parseBif(text);
  const columns = nodes.map((node) => ({ name: node.name, values: node.states ?? [] }));
  const network = bifNetwork(nodes);
  return {
    text,
    columns,
    network,
    draw(seed) {
      const codes = sampleNetwork(network, 10_000, seededRandom(seed, 'rows'));
      return encodedTable(
        columns,
        range(10_000).map((row) => codes.map((column) => column[row])),
      );
    },
  };
}
