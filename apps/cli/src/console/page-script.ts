// What runs in the holder's browser. It builds no markup of its own.
export const PAGE_SCRIPT = `'use strict';
const POLL_MS = 1000;
const SETTLE_MS = 1000;
const byId = (id) => document.getElementById(id);
const drawn = new Map();
let waiting = Array.from(document.querySelectorAll('article'), ({ id }) => id.replace('run-', ''));
let [asked, shiftedAt, decided] = [0, -Infinity, ''];

function draw(id, source) {
  const part = byId(id);
  const next = document.createElement('template');
  next.innerHTML = source;
  if ((drawn.get(id) ?? part.innerHTML) !== next.innerHTML) {
    const focused = part.contains(document.activeElement) ? document.activeElement.id : undefined;
    part.innerHTML = source;
    // If its button has gone, the focus must not fall on another run's.
    if (focused !== undefined) (byId(focused) ?? byId('said')).focus({ preventScroll: true });
  }
  drawn.set(id, next.innerHTML);
}

async function refresh() {
  const turn = ++asked;
  const state = await fetch('state' + location.search)
    .then((response) => (response.ok ? response.json() : undefined))
    .catch(() => undefined);
  if (turn !== asked) return;
  byId('lost').hidden = state !== undefined;
  if (!state) return;
  // An analyst who withdraws one run can slide another under a pointer that is about to approve.
  const isWithdrawn = (id) => !state.waiting.includes(id) && !decided.includes(id);
  if (waiting.some(isWithdrawn)) shiftedAt = performance.now();
  if (state.waiting.some((id) => !waiting.includes(id))) byId('said').textContent = 'A run is waiting for your decision.';
  else if (waiting.some(isWithdrawn)) byId('said').textContent = 'A run is no longer waiting.';
  waiting = state.waiting;
  document.title = state.title;
  for (const [id, { source }] of Object.entries(state.parts)) draw(id, source);
}

document.addEventListener('click', async ({ target, detail: clicks }) => {
  const action = target.closest('[data-action]')?.dataset.action;
  // The second click of a pair would fall on whatever has taken the button's place.
  if (!action || clicks > 1) return;
  if (action.endsWith('/approve') && performance.now() - shiftedAt < SETTLE_MS) {
    byId('said').textContent = 'The list has just changed. Check the run, and approve it again.';
    return;
  }
  decided = action;
  byId('said').textContent = 'Working on it.';
  byId('said').textContent = await fetch(action, { method: 'POST' }).then(
    (response) => response.text(),
    () => 'The agent did not answer.',
  );
  await refresh();
});

(async function poll() {
  await refresh();
  setTimeout(poll, POLL_MS);
})();
`;
