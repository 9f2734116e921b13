import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** The system's Chromium, which scripts/install-services.sh installs. */
export function launchChromium() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((place) => join(place, 'chromium'))
    .find((path) => existsSync(path));
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
