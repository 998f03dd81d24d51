export const style = `
:root {
  color-scheme: light dark;
  --page: #f7f6f3; --panel: #fff; --side: #efede7; --text: #211e19; --faint: #655f54; --line: #e2dfd7;
  --edge: #8f897c; --link: #844c00; --honey: #f4b93e; --wash: #fdf3da;
  --bad: #b3261e; --bad-wash: #fdeceb; --good: #17603a; --good-wash: #e3f4e9;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #171613; --panel: #201e1a; --side: #11100e; --text: #eeeae2; --faint: #aaa394; --line: #35322b;
    --edge: #777163; --link: #f4c465; --wash: #372d16;
    --bad: #ffa39b; --bad-wash: #3b1e1b; --good: #92dcad; --good-wash: #17301f;
  }
}
* { box-sizing: border-box; }
body { display: grid; grid-template-columns: 13.5rem minmax(0, 1fr); min-height: 100vh; margin: 0;
  background: var(--page); color: var(--text); font: 0.9375rem/1.5 system-ui, sans-serif; }
h1, h2, h3, p, ul, dl, dd { margin: 0; }
h1 { font-size: 1.6rem; line-height: 1.25; letter-spacing: -0.01em; overflow-wrap: anywhere; }
h2 { font-size: 1.05rem; }
h3 { font-size: inherit; }
a { color: var(--link); text-underline-offset: 0.2em; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }
.faint, .hint { color: var(--faint); }
.unseen, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; min-height: 0; padding: 0; border: 0;
  overflow: hidden; clip-path: inset(50%); white-space: nowrap; }

header { display: flex; flex-direction: column; gap: 1rem; padding: 1.5rem 0.75rem; background: var(--side);
  border-right: 1px solid var(--line); }
header a { padding: 0.4rem 0.75rem; border-radius: 0.5rem; color: inherit; text-decoration: none; }
header nav { display: flex; flex-direction: column; gap: 0.125rem; }
header nav a:hover { background: var(--line); }
header nav a[aria-current] { background: var(--panel); box-shadow: 0 0 0 1px var(--line); font-weight: 600; }
.brand { font-size: 1.1rem; font-weight: 700; overflow-wrap: anywhere; }
.brand::before { content: ''; display: inline-block; width: 1.05rem; height: 1.2rem; margin-right: 0.5rem;
  background: var(--honey); clip-path: polygon(50% 0, 100% 25%, 100% 75%, 50% 100%, 0 75%, 0 25%); vertical-align: -0.2rem; }
.brand small { color: var(--faint); font-size: 0.8125rem; font-weight: 400; }
header .leave { color: var(--faint); font-size: 0.875rem; }
header .leave:hover, .crumb:hover, td a:hover, th a:hover { text-decoration: underline; }

main { max-width: 84rem; padding: 1.75rem 2.25rem 3rem; }
.heading, .buttons, .bar, .pager, .chips, .filters { display: flex; flex-wrap: wrap; align-items: center; gap: 0.5rem; }
.heading { margin-bottom: 1.25rem; }
.heading h1 { margin-right: auto; }
.crumb { display: inline-block; margin-bottom: 0.25rem; color: var(--faint); text-decoration: none; }
.crumb::before { content: '‹ '; content: '‹ ' / ''; }
.narrow { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; max-width: 46rem; }
.panel { border: 1px solid var(--line); border-radius: 0.75rem; background: var(--panel); }
.padded { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1.25rem; padding: 1.5rem; }
.empty { padding: 3rem 1rem; color: var(--faint); text-align: center; }
.notice, .alert, .rival { padding: 0.7rem 1rem; border-radius: 0.5rem; overflow-wrap: anywhere; }
.notice { margin-bottom: 1.25rem; background: var(--good-wash); color: var(--good); }
.alert { background: var(--bad-wash); color: var(--bad); }
main > .alert { margin-bottom: 1rem; }
.alert a { display: inline-block; padding: 0.1rem 0; color: inherit; font-weight: 600; }
.alert ul { padding-left: 1.25rem; }

input, select, textarea, button, .button { min-height: 2.375rem; max-width: 100%; padding: 0.375rem 0.7rem;
  border: 1px solid var(--edge); border-radius: 0.5rem; background: var(--panel); color: inherit; font: inherit; }
::placeholder { color: var(--faint); }
button, .button { display: inline-flex; align-items: center; padding-inline: 0.95rem; font-weight: 600;
  text-decoration: none; white-space: nowrap; cursor: pointer; }
button:hover, .button:hover { filter: brightness(0.95); }
.primary { border-color: var(--honey); background: var(--honey); color: #2a1c00; }
.danger { border-color: var(--bad); background: var(--bad); color: var(--panel); }
.warning { margin-left: auto; color: var(--bad); }
[type=checkbox], [type=radio] { flex: none; width: 1.05rem; height: 1.05rem; min-height: 0; margin: 0;
  accent-color: var(--link); vertical-align: -0.2rem; }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
legend { padding: 0; }

.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: 1rem; padding: 0; }
.cards li { position: relative; display: flex; align-items: end; justify-content: space-between; padding: 1.1rem 1.25rem; }
.cards li:hover { border-color: var(--edge); }
.cards .button { position: relative; }
.whole { color: var(--faint); text-decoration: none; overflow-wrap: anywhere; }
.whole::after { content: ''; position: absolute; inset: 0; }
.whole strong { display: block; color: var(--text); font-size: 1.9rem; line-height: 1.25; }

.filters { align-items: end; gap: 0.75rem; margin-bottom: 1rem; }
.filters label { display: grid; grid-template-columns: minmax(0, 1fr); max-width: 11rem; }
.filters label > span, .filters legend { margin-bottom: 0.2rem; color: var(--faint); font-size: 0.8125rem; font-weight: 600; }
.filters .wide { flex: 1 1 10rem; max-width: 24rem; }
.filters .buttons { gap: 0.75rem; }
.range { display: flex; align-items: center; gap: 0.4rem; }
.range span { color: var(--faint); }
.range [type=text] { width: 6rem; }
.scroll { position: relative; overflow-x: auto; border-radius: 0.75rem 0.75rem 0 0; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.6rem 0.9rem; border-bottom: 1px solid var(--line); text-align: left; }
thead th { color: var(--faint); font-size: 0.8125rem; white-space: nowrap; }
thead a { color: inherit; }
th a, td a { text-decoration: none; }
tbody th { min-width: 10rem; font-weight: 600; overflow-wrap: anywhere; }
tbody th a { color: inherit; }
tbody tr:hover { background: var(--page); }
tbody tr:has(:checked) { background: var(--wash); }
[aria-sort] a { color: var(--text); }
[aria-sort=ascending] a::after { content: ' ↑'; }
[aria-sort=descending] a::after { content: ' ↓'; }
.tick { width: 1px; padding-right: 0; }
.number { text-align: right; }
.number, .time { font-variant-numeric: tabular-nums; white-space: nowrap; }
td.time, .no { color: var(--faint); }
.choice span:not(.faint), .yes span { padding: 0.15rem 0.6rem; border-radius: 1rem; background: var(--line);
  font-size: 0.8125rem; font-weight: 600; white-space: nowrap; }
.yes span { background: var(--good-wash); color: var(--good); }
.bar { position: sticky; bottom: 0; margin-top: -1px; padding: 0.65rem 0.9rem; border-top: 1px solid var(--line);
  border-radius: 0 0 0.75rem 0.75rem; background: var(--panel); }
html:has(.bar) { scroll-padding-bottom: 7rem; }
.total { margin-left: auto; color: var(--faint); }
.pager { justify-content: center; gap: 0.25rem; margin-top: 1rem; }
.pager a { min-width: 2.25rem; padding: 0.4rem 0.7rem; border-radius: 0.5rem; text-align: center; text-decoration: none; }
.pager a:hover, .pager [aria-current] { background: var(--line); color: var(--text); }

.field > label[for], .field legend, dt { display: block; margin-bottom: 0.3rem; font-weight: 600; }
.required::after { content: ' *'; content: ' *' / ''; color: var(--faint); }
.field > input, .field > textarea, .field > select { display: block; width: 100%; }
.field > .short { width: 18rem; }
.field > [type=file] { padding: 0.5rem 0 0; border: 0; border-radius: 0; }
textarea { resize: vertical; }
.code { font-family: ui-monospace, monospace; }
[aria-invalid] { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad); }
.hint, .error, .rival { margin-top: 0.35rem; font-size: 0.875rem; }
.error { color: var(--bad); font-weight: 600; }
.rival { background: var(--wash); }
.text { white-space: pre-wrap; overflow-wrap: anywhere; }
.tickbox { display: flex; align-items: center; gap: 0.5rem; width: fit-content; }
.tickbox:not(.hint) { font-weight: 600; }
.find { display: flex; gap: 0.5rem; margin-bottom: 0.6rem; }
.find input { flex: 0 1 18rem; min-width: 0; }
.chips { gap: 0.4rem; }
.chips label { display: flex; align-items: center; gap: 0.45rem; padding: 0.3rem 0.8rem 0.3rem 0.6rem;
  border: 1px solid var(--line); border-radius: 1.1rem; overflow-wrap: anywhere; cursor: pointer; }
.chips label:has(:checked) { border-color: var(--link); background: var(--wash); }
.names { padding: 0; list-style: none; overflow-wrap: anywhere; }
.names li { padding: 0.15rem 0; }
.group .names { margin-top: 0.35rem; padding-left: 0.9rem; border-left: 2px solid var(--line); }
.group h3 { font-weight: 600; }

@media (max-width: 48rem) {
  body { grid-template-columns: minmax(0, 1fr); grid-template-rows: auto 1fr; font-size: 1rem; }
  header { flex-flow: row wrap; align-items: center; justify-content: space-between; gap: 0.25rem;
    padding: 0.6rem 0.25rem; border-right: 0; border-bottom: 1px solid var(--line); }
  header nav { order: 1; flex-direction: row; width: 100%; padding: 0.25rem 0.75rem; overflow-x: auto; white-space: nowrap; }
  main { padding: 1.25rem 1rem 2rem; }
  .padded { padding: 1rem; }
  .filters label { flex: 1 1 40%; max-width: none; }
  .filters .wide { flex-basis: 55%; max-width: none; }
  .range { flex: 1 1 100%; }
  .field > .short { width: 100%; }
  .heading .button, .bar > * { padding-inline: 0.55rem; font-size: 0.875rem; }
  .range input { flex: 1; min-width: 0; }
  table, thead, tbody { display: block; }
  tr { position: relative; display: flex; flex-wrap: wrap; gap: 0.15rem 1rem; padding: 0.7rem 0.9rem;
    border-bottom: 1px solid var(--line); }
  th, td { padding: 0; border: 0; }
  thead th a { display: inline-block; padding: 0.2rem 0; }
  tbody tr:has(.tick) { padding-left: 2.9rem; }
  tbody th { width: 100%; }
  td { font-size: 0.875rem; overflow-wrap: anywhere; }
  td[data-title]::before { content: attr(data-title) ' '; color: var(--faint); }
  .tick { position: absolute; left: 0.9rem; width: auto; }
  .tick input { width: 1.25rem; height: 1.25rem; vertical-align: -0.35rem; }
  .bar select { flex: 1 1 30%; min-width: 0; }
  .bar .total { width: 100%; padding: 0; }
}
`

/** Changes with the stylesheet, so that browsers can keep it for good. */
export function styleVersion(): string {
  let hash = 0
  for (let index = 0; index < style.length; index++) {
    hash = (Math.imul(hash, 31) + style.charCodeAt(index)) >>> 0
  }
  return hash.toString(36)
}
