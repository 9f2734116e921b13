// What programs and scripts may rely on. These snapshots may gain lines, but must never lose or change one.
import { loadAllMechanisms } from '@blindmeans/library/catalog';
import * as library from '@blindmeans/library/index';
import { Command } from 'commander';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { COMMANDS } from '../apps/cli/src/command-list.ts';

const lines = (list) => `${list.join('\n')}\n`;

it('keeps its exports', async () => {
  const opened = await library.openResult('test/fixtures/version-1/results/kmeans.json');
  const names = [
    ...Object.keys(library).sort(),
    ...Object.keys(opened).map((name) => `openResult().${name}`),
  ];
  await expect(lines(names)).toMatchFileSnapshot('fixtures/api/exports.txt');
});

it('keeps the exports of its subpaths', async () => {
  const names = [];
  for (const entry of ['aggregator', 'client', 'client-node', 'protocol']) {
    const exports = await import(`../packages/library/src/entries/${entry}.ts`);
    names.push(
      ...Object.keys(exports)
        .sort()
        .map((name) => `${entry} ${name}`),
    );
  }
  await expect(lines(names)).toMatchFileSnapshot('fixtures/api/subpaths.txt');
});

it('keeps its commands and flags', async () => {
  const usageOf = (command, prefix = '') => {
    const name = prefix + command.name();
    const takes = command.registeredArguments.map((argument) => `<${argument.name()}>`);
    return [
      [name, ...takes].join(' '),
      ...command.options.map((option) => `${name} ${option.flags}`),
      ...command.commands.flatMap((inner) => usageOf(inner, `${name} `)),
    ];
  };
  const usage = [];
  for (const [name, , load] of Object.values(COMMANDS).flat()) {
    const command = new Command(name);
    await (await load()).configure(command, [name]);
    usage.push(...usageOf(command));
  }
  await expect(lines(usage.sort((a, b) => (a < b ? -1 : 1)))).toMatchFileSnapshot(
    'fixtures/api/commands.txt',
  );
});

it("keeps each mechanism's options and model fields", async () => {
  const fieldsOf = (schema) => {
    const json = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    return [
      ...new Map(
        [json, ...(json.anyOf ?? json.oneOf ?? [])].flatMap((each) => Object.entries(each.properties ?? {})),
      ),
    ];
  };
  const listed = (await loadAllMechanisms()).flatMap(({ name, family, federated, options, model }) => [
    `${name} ${family}${federated ? ' federated' : ''}`,
    ...fieldsOf(options).flatMap(([option, field]) =>
      (field.enum ?? ['']).map((choice) => `${name} option ${option} ${choice}`.trim()),
    ),
    ...fieldsOf(model).map(([field]) => `${name} model ${field}`),
  ]);
  await expect(lines(listed)).toMatchFileSnapshot('fixtures/api/mechanisms.txt');
});
