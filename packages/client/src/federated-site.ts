import type { Site } from '@blindmeans/engine/site';
import type { PrivateKey } from '@blindmeans/protocol/identity';
import type { Wishes } from './analyst/analyst-keys.ts';
import { analystSite } from './analyst/analyst-site.ts';
import { type ConnectionOptions, webSocketCaller } from './connection/web-socket.ts';

export interface FederatedSiteOptions extends ConnectionOptions, Wishes {
  /** An analyst's key. */
  readonly key: PrivateKey;
  /** How long to wait for an aggregator or a holder that is not connected. By default, 30 seconds. */
  readonly waitMs?: number;
}

/** A federation, as its analyst sees it. Nothing is dialled until a run opens. */
export function federatedSite(options: FederatedSiteOptions): Site {
  return analystSite(webSocketCaller(options), options.key, options.waitMs, options);
}
