import { Markup } from './html.ts';

export const STYLE = new Markup(`<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 64rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; print-color-adjust: exact; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: .6rem 0 .3rem; }
h2 { font-size: 1.2rem; margin: 2rem 0 .4rem; padding-bottom: .2rem; border-bottom: 1px solid #d5dbe1; break-after: avoid; }
h3 { font-size: 1rem; margin: 1.2rem 0 .3rem; break-after: avoid; }
p { margin: .4rem 0; }
.aside, footer { color: #55616e; font-size: .9rem; }
footer { margin: 2rem 0 1rem; }
.promise, .caution { margin: 1rem 0; padding: .5rem .9rem; border-left: 4px solid #2a6fb0; background: #eef4fa; break-inside: avoid; }
.caution { border-color: #b3541e; background: #fdf1e7; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 21rem), 1fr)); gap: .8rem 2rem; }
figure { margin: .5rem 0; max-width: 30rem; break-inside: avoid; }
figcaption { font-weight: 600; }
figcaption .aside { display: block; font-weight: 400; }
svg { display: block; width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; overflow-wrap: normal; }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #e3e7eb; text-align: left; }
td { white-space: nowrap; }
.prose td { white-space: normal; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
tr { break-inside: avoid; }
.scope { color: #55616e; margin-bottom: 1rem; }
aside { margin-top: 3rem; border-top: 4px solid #d5dbe1; font-size: .9rem; }
aside h2 { margin-top: 1rem; }
aside ul { margin: 0; padding-left: 1.2rem; }
dl { display: grid; grid-template-columns: 11rem 1fr; gap: .4rem 1rem; margin: .6rem 0; }
dt { font-weight: 600; }
dd, dd p { margin: 0; }

.up { --ink: #1d5c99; --sign: '▲'; }
.down { --ink: #a8480f; --sign: '▼'; }
.up.depth-0 { --tint: #f0f6fc; } .up.depth-1 { --tint: #d9e9f8; } .up.depth-2 { --tint: #b3d2f0; } .up.depth-3 { --tint: #84b6e6; }
.down.depth-0 { --tint: #fef6ee; } .down.depth-1 { --tint: #fde7d1; } .down.depth-2 { --tint: #facda3; } .down.depth-3 { --tint: #f5ab6b; }
.noise { --ink: #b9c1c9; --tint: #eeeff0; color: #666e77; }
.badge { display: inline-block; min-width: 1.5em; padding: 0 .3em; box-sizing: border-box; border-radius: .75em; background: #1c2530; color: #fff; font-size: .85em; font-weight: 600; line-height: 1.5; text-align: center; white-space: nowrap; }
.badge.faint { background: #7b8590; }
.key { display: flex; flex-wrap: wrap; gap: .3rem .8rem; margin: .5rem 0; padding: 0; list-style: none; font-size: .85rem; }
.legend { gap: .3rem; }
.legend li { padding: .1rem .5rem; border-radius: 3px; background: var(--tint); }
.legend b { font-weight: 400; }

.cards { display: grid; grid-template-columns: repeat(var(--across), minmax(0, 1fr)); gap: 0 .8rem; }
.card { display: grid; grid-row: span 3; grid-template-rows: subgrid; margin-bottom: .8rem; padding: .8rem .9rem; border: 1px solid #d5dbe1; border-radius: 8px; break-inside: avoid; }
.card.doubtful { border-style: dashed; background: #f8f9fa; }
.card h3, .changes h3 { margin: 0; }
.card h4 { margin: .7rem 0 0; padding-top: .5rem; border-top: 1px solid #e3e7eb; color: #55616e; font-size: .75rem; letter-spacing: .05em; text-transform: uppercase; }
.share { margin: .1rem 0; }
.share b { font-size: 1.6rem; }
.share .aside { display: block; }
.card .aside { font-size: .8rem; }
.meter { height: 6px; margin-bottom: .3rem; border-radius: 3px; background: #e3e7eb; }
.meter i { display: block; height: 100%; border-radius: 3px; background: #1c2530; }
.doubt { color: #8a3b0c; font-size: .85rem; }
.card ul, .changes ul { margin: 0; padding: 0; list-style: none; font-size: .87rem; line-height: 1.35; }
.card li, .changes li { position: relative; margin-top: .5rem; padding-left: 1.1rem; }
.card li::before, .changes li::before { position: absolute; top: .15em; left: 0; content: var(--sign); color: var(--ink); font-size: .8em; }
.card li .aside { display: block; }
.changes section { display: grid; grid-template-columns: 14rem 1fr; gap: 0 1rem; padding: .5rem 0; border-bottom: 1px solid #e3e7eb; break-inside: avoid; }
.changes li { margin-top: .2rem; }

.figure-table { width: 100%; margin: .4rem 0 1rem; table-layout: fixed; border-collapse: separate; border-spacing: 2px; font-size: .85rem; line-height: 1.25; overflow-wrap: anywhere; }
.figure-table th, .figure-table td { padding: .3rem .2rem; border: 0; text-align: center; white-space: normal; }
.figure-table thead { position: sticky; top: 0; background: #fff; }
.figure-table thead th { vertical-align: bottom; }
.figure-table .corner { width: 23%; }
.figure-table tbody th { font-weight: 400; text-align: left; }
.figure-table tbody td { border-radius: 3px; background: var(--tint, #f6f8fa); font-variant-numeric: tabular-nums; }
.figure-table tbody .overall { background: none; }
.figure-table b { font-weight: 600; }
.figure-table small { font-size: .85em; white-space: nowrap; }
.figure-table .range { display: block; white-space: normal; }
.stacked small { display: block; }
.figure-table .noise b, .bars .noise b { font-weight: 400; }
:is(.figure-table, .legend, .bars) :is(.up, .down) b::before { content: var(--sign); margin-right: .3em; color: var(--ink); font-size: .7em; vertical-align: .15em; }

.bars { display: grid; grid-template-columns: fit-content(38%) minmax(3rem, 1fr) auto; gap: 0 .6rem; margin-top: .3rem; font-size: .85rem; line-height: 1.25; }
.bars > div { display: contents; }
.bars > div > :not(.track) { align-self: center; padding: .25rem 0; }
.bars b { font-weight: 600; text-align: right; white-space: nowrap; }
.bars .overall { --ink: #55616e; }
.track { position: relative; }
.track i { position: absolute; top: 50%; transform: translateY(-50%); }
.track .bar { height: 1rem; background: var(--ink, #1d5c99); opacity: .6; }
.track .dot { margin-left: -5px; border: 5px solid var(--ink, #1d5c99); border-radius: 50%; }
.track .interval { height: 2px; background: #1c2530; }
.noise .interval { background: #7b8590; }
.track .rule { height: 100%; border-left: 1px dashed #1c2530; }

.narrow { display: none; }
@media (max-width: 56rem) {
  .cards { grid-template-columns: repeat(auto-fit, minmax(min(100%, 15rem), 1fr)); }
}
@media screen and (max-width: 44rem) {
  h1 { font-size: 1.4rem; }
  dl, .changes section { display: block; }
  dd { margin-bottom: .6rem; }
  .narrow { display: block; }
  .figure-table, .figure-table thead, .figure-table tbody { display: block; font-size: .75rem; }
  .figure-table tr { display: grid; grid-template-columns: repeat(var(--across), minmax(0, 1fr)); gap: 2px; }
  .figure-table th, .figure-table td { padding: .25rem 0; }
  .figure-table tbody th { display: flex; grid-column: 1 / -1; justify-content: space-between; align-items: end; gap: .6rem; padding: .5rem 0 0; font-size: .82rem; }
  .figure-table tbody th .aside { flex: none; font-size: .75rem; }
  .tight tbody td { font-size: .69rem; }
  .figure-table b { font-weight: 500; }
  .figure-table small { display: block; }
  .figure-table .wide, .wrapped thead { display: none; }
  .wrapped td::before { display: block; content: attr(data-head); color: #39434e; font-size: .85em; }
  .figure-table :is(.up, .down) b::before { margin-right: .1em; }
}
@media print {
  .cards { grid-template-columns: 1fr 1fr; }
  .figure-table thead { position: static; }
  aside { break-before: page; }
  body { max-width: none; padding: 0; font-size: 11pt; }
  .figures { grid-template-columns: 1fr 1fr; }
  .scroll { overflow: visible; }
  td { white-space: normal; }
  table { font-size: 8pt; overflow-wrap: anywhere; }
}
</style>`);
