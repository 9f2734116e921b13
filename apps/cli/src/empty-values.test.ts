import { Command } from 'commander';
import { expect, it } from 'vitest';
import { commaList } from './arguments.ts';
import { COMMANDS } from './command-list.ts';
import { refuseEmptyValues } from './empty-values.ts';

async function configured(name, load, typed = []) {
  const command = new Command(name).exitOverride();
  await (await load()).configure(command, [name, 'kmeans']);
  refuseEmptyValues(command, typed);
  return command;
}

it.each(Object.values(COMMANDS).flat())(
  '%s refuses an empty, blank or swallowed value for each of its options',
  async (name, _, load) => {
    const top = await configured(name, load);
    for (const command of [top, ...top.commands]) {
      for (const { long, required } of command.options.filter(
        (option) => option.required || option.optional,
      )) {
        for (const args of [
          [long, ''],
          [`${long}=`],
          ...(/^--(delimiter|decimal)$/.test(long)
            ? []
            : [
                [long, ' \t'],
                [long, ','],
              ]),
        ])
          expect(() => command.parseOptions(args)).toThrow(`The value of ${long} is empty.`);
        for (const next of required ? ['--approve', '--approve=x'] : [])
          expect(() => command.parseOptions([long, next])).toThrow(`${long} has no value: --approve comes`);
      }
    }
  },
);

it('refuses an empty argument, and a list of nothing', async () => {
  const command = await configured('federation', () => import('./commands/federation.ts'));
  for (const name of ['', ' '])
    await expect(command.parseAsync(['remove', 'file.json', name], { from: 'user' })).rejects.toThrow(
      '<name> is empty',
    );
  expect(() => commaList(' , ')).toThrow(/lists nothing/);
});

it('takes a blank delimiter, a negative number, and a flag that is joined to its option', async () => {
  const typed = [
    '--delimiter',
    ' ',
    '--decimal',
    ',',
    '--state=--odd',
    '--budget',
    '-1',
    '--table',
    '-- a --b',
  ];
  const command = await configured('agent', () => import('./commands/agent.ts'), typed);
  command.parseOptions(typed);
  expect(command.opts()).toEqual({
    delimiter: ' ',
    decimal: 'comma',
    state: '--odd',
    budget: -1,
    table: '-- a --b',
  });
});
