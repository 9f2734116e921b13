/** A time of day or a duration as `08:30:00`, from a count of 10^-digits seconds. It keeps any part of a second. */
export function clockText(ticks: bigint, digits: number): string {
  if (ticks < 0n) return `-${clockText(-ticks, digits)}`;
  const seconds = ticks / 10n ** BigInt(digits);
  const fraction = String(ticks % 10n ** BigInt(digits)).padStart(digits, '0');
  const parts = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map((part) =>
    String(part).padStart(2, '0'),
  );
  return `${parts.join(':')}.${fraction}`.replace(/\.?(?:000)+$/, '');
}
