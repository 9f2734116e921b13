export const PAGE_STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 60rem; margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: .4rem 0; }
h2 { font-size: 1.2rem; margin: 1.6rem 0 .4rem; }
h3 { font-size: 1.05rem; margin: .4rem 0; }
p { margin: .4rem 0; }
a { color: #1d5c99; }
:focus-visible { outline: 3px solid #1d5c99; outline-offset: 2px; }
header { border-bottom: 1px solid #d5dbe1; padding-bottom: .5rem; }
#said { min-height: 1.5rem; margin-bottom: 0; color: #1d5c99; text-align: right; outline: none; }
#waiting h2 { margin-top: 0; }
.bar { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; gap: .5rem 1rem; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 24rem), 1fr)); gap: 0 3rem; }
.aside { color: #55616e; font-size: .9rem; font-weight: 400; }
.caution { margin: .8rem 0; padding: .5rem .9rem; border-left: 4px solid #b3541e; background: #fdf1e7; }
.pill { display: inline-block; margin-right: .3rem; padding: 0 .6rem; border-radius: 1rem; font-size: .9rem; font-weight: 600; }
.good { color: #14532d; background: #dcf2e3; }
.bad { color: #7c2d12; background: #fde4d3; }
.figure { font-size: 1.4rem; }
meter { width: 100%; height: 1.2rem; }
article { margin: .8rem 0; padding: .6rem 1.1rem; border: 1px solid #b8cfe6; border-left: 4px solid #2a6fb0; background: #f4f8fc; }
dl { display: grid; grid-template-columns: fit-content(40%) minmax(0, 1fr); gap: .1rem 1.2rem; margin: .4rem 0; }
dt { color: #55616e; }
dd { margin: 0; }
dd, .prose div { overflow: hidden; }
code { font-size: .85rem; }
button { font: inherit; margin-right: .4rem; padding: .35rem 1.1rem; border: 1px solid #66727f; border-radius: 4px; color: inherit; background: #fff; cursor: pointer; }
button.primary { color: #fff; background: #1d5c99; border-color: #1d5c99; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; overflow-wrap: normal; }
th, td { padding: .3rem .8rem .3rem 0; border-bottom: 1px solid #e3e7eb; text-align: left; vertical-align: top; }
tbody th { font-weight: 400; }
time, .event, thead th { white-space: nowrap; }
.prose { min-width: 14rem; overflow-wrap: anywhere; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.charged { font-weight: 600; }
.refused, .failed { color: #9a3412; }
`;
