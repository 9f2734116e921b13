// An unset shell variable leaves an empty value behind. Taking that for a default could mean a fresh budget,
// no TLS, or listening on every address, so it is an error wherever it stands.
import { InputError } from '@blindmeans/errors/index';
import type { Command } from 'commander';

/** Applies to the command and all below it. Call it once their options have been added. */
export function refuseEmptyValues(command: Command): void {
  const refuse = (what: string): never => {
    throw new InputError(`${what} is empty. Is a shell variable unset?`);
  };
  for (const option of command.options) {
    // Commander's own listener, which parses the value, comes first and would give its own words.
    (command as Command & NodeJS.EventEmitter).prependListener(
      `option:${option.name()}`,
      (value: unknown) => {
        if (value === '') refuse(`The value of ${option.long ?? option.flags}`);
      },
    );
  }
  command.hook('preAction', (_, { args, registeredArguments }) => {
    const place = args.indexOf('');
    const argument = registeredArguments.at(Math.min(place, registeredArguments.length - 1));
    if (place >= 0) refuse(`The argument <${argument?.name() ?? place + 1}>`);
  });
  command.commands.forEach(refuseEmptyValues);
}
