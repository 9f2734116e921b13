// An error may repeat any argument, and a database's address given in the wrong place is one.

const PASSWORDS = [/(?<=:\/\/[^:/@]*:).+(?=@)/s, /(?<=(?:password|pwd)\s*=\s*)[^&;]+/gi];

/** `text` without the password of any address among the command's `args`. */
export function withoutPasswords(text: string, args: readonly string[]): string {
  const secrets = args.flatMap((arg) => PASSWORDS.flatMap((pattern) => arg.match(pattern) ?? []));
  // With the mark before it, so that a short password does not blot out ordinary words.
  return secrets.reduce(
    (rest, secret) => rest.replaceAll(`:${secret}@`, ':***@').replaceAll(`=${secret}`, '=***'),
    text,
  );
}
