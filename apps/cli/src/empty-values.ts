// An unset shell variable leaves an empty value behind. Taking that for a default could mean a fresh budget,
// no TLS, or listening on every address, so it is an error wherever it stands. Unquoted, it leaves nothing, and
// the next flag would become the value: `--state $UNSET --approve` would be a fresh budget with no approvals.
import { InputError } from '@blindmeans/errors/index';
import type { Command } from 'commander';

const FLAG = /^--[a-z][a-z\d-]*(?==|$)/;
/** These take a character, such as a space or a comma. */
const TAKE_A_MARK = new Set(['--delimiter', '--decimal']);

/** Also a list of nothing, as from "$A,$B". */
export function isBlank(text: string): boolean {
  return /^[\s,]*$/.test(text);
}

/** Applies to the command and all below it. Call it once their options have been added. `typed` is the command line. */
export function refuseEmptyValues(command: Command, typed: readonly string[] = []): void {
  const refuse = (what: string): never => {
    throw new InputError(`${what} is empty. Is a shell variable unset?`);
  };
  for (const option of command.options) {
    // Commander's own listener, which parses the value, comes first and would give its own words.
    (command as Command & NodeJS.EventEmitter).prependListener(
      `option:${option.name()}`,
      (value: unknown) => {
        if (typeof value !== 'string') return;
        const name = option.long ?? option.flags;
        if (TAKE_A_MARK.has(name) ? value === '' : isBlank(value)) refuse(`The value of ${name}`);
        const [swallowed] = FLAG.exec(value) ?? [];
        if (swallowed === undefined || typed.includes(`${name}=${value}`)) return;
        throw new InputError(
          `${name} has no value: ${swallowed} comes straight after it. Is a shell variable unset? If that is the value, join the two with "=".`,
        );
      },
    );
  }
  command.hook('preAction', (_, { args, registeredArguments }) => {
    const place = args.findIndex((arg) => arg.trim() === '');
    const argument = registeredArguments.at(Math.min(place, registeredArguments.length - 1));
    if (place >= 0) refuse(`The argument <${argument?.name() ?? place + 1}>`);
  });
  for (const below of command.commands) refuseEmptyValues(below, typed);
}
