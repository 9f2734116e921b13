// Prometheus metrics. They count connections, runs and rounds; none depends on a row.
import { Counter, Gauge, Registry } from 'prom-client';
import type { RelayStatus } from './relay.ts';

interface Description {
  name: string;
  help: string;
  labelNames: string[];
  registers: Registry[];
}

export async function renderMetrics(
  status: RelayStatus,
  certificateEnds?: Date,
): Promise<{ contentType: string; text: string }> {
  const registry = new Registry();
  const about = (name: string, help: string, ...labelNames: string[]): Description => ({
    name,
    help,
    labelNames,
    registers: [registry],
  });
  const online = new Gauge(about('blindmeans_holders_online', 'Holders now connected.', 'federation'));
  const present = new Gauge(
    about('blindmeans_holder_online', '1 if this holder is connected, or else 0.', 'federation', 'holder'),
  );
  const files = new Gauge(
    about('blindmeans_federation_files', 'Versions of the file being served.', 'federation'),
  );
  const inFlight = new Gauge(about('blindmeans_runs_in_flight', 'Runs now open.', 'federation'));
  const ended = new Counter(about('blindmeans_runs_total', 'Runs that have ended.', 'federation', 'outcome'));
  const rounds = new Counter(about('blindmeans_rounds_total', 'Rounds answered.', 'federation'));
  const departed = new Counter(
    about('blindmeans_departures_total', 'Holders who refused or left a run.', 'federation'),
  );
  for (const room of status.rooms) {
    const labels = { federation: room.federation };
    online.set(labels, room.holdersOnline);
    for (const holder of room.holders) present.set({ ...labels, holder: holder.name }, Number(holder.online));
    files.set(labels, room.files);
    inFlight.set(labels, room.runsInFlight);
    rounds.inc(labels, room.roundsAnswered);
    departed.inc(labels, room.holdersDeparted);
    for (const [outcome, runs] of room.runsEnded) ended.inc({ ...labels, outcome }, runs);
  }
  new Gauge(about('blindmeans_strangers', 'Connections not yet admitted.')).set(status.strangers);
  new Counter(about('blindmeans_turned_away_total', 'Connections that ended unadmitted.')).inc(
    status.turnedAway,
  );
  if (certificateEnds) {
    new Gauge(
      about('blindmeans_certificate_expiry_seconds', 'When the TLS certificate ends, in Unix time.'),
    ).set(certificateEnds.getTime() / 1000);
  }
  const memory = process.memoryUsage();
  new Gauge(about('process_resident_memory_bytes', 'Resident memory.')).set(memory.rss);
  new Gauge(about('nodejs_heap_size_used_bytes', 'JavaScript heap in use.')).set(memory.heapUsed);
  return { contentType: registry.contentType, text: await registry.metrics() };
}
