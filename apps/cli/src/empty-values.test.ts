import { Command } from 'commander';
import { expect, it } from 'vitest';
import { commaList } from './arguments.ts';
import { COMMANDS } from './command-list.ts';
import { refuseEmptyValues } from './empty-values.ts';

async function configured(name, load) {
  const command = new Command(name).exitOverride();
  await (await load()).configure(command, [name, 'kmeans']);
  refuseEmptyValues(command);
  return command;
}

it.each(Object.values(COMMANDS).flat())(
  '%s refuses an empty value for each of its options',
  async (name, _, load) => {
    const top = await configured(name, load);
    for (const command of [top, ...top.commands]) {
      for (const { long } of command.options.filter(({ required, optional }) => required || optional)) {
        for (const args of [[long, ''], [`${long}=`]])
          expect(() => command.parseOptions(args)).toThrow(`The value of ${long} is empty.`);
      }
    }
  },
);

it('refuses an empty argument, and a list of nothing', async () => {
  const command = await configured('federation', () => import('./commands/federation.ts'));
  await expect(command.parseAsync(['remove', 'file.json', ''], { from: 'user' })).rejects.toThrow(
    '<name> is empty',
  );
  expect(() => commaList(' , ')).toThrow(/lists nothing/);
});
