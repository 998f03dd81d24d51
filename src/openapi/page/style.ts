export const style = `
:root { color-scheme: light dark; --line: light-dark(#dcd9d2, #3b3a37); --soft: light-dark(#5f5c55, #aba79e);
  --card: light-dark(#fff, #201f1d); --well: light-dark(#f5f3ee, #171615); --green: light-dark(#17703a, #6fd394);
  --blue: light-dark(#1b5cb8, #86b7ff); --amber: light-dark(#8a5200, #f0b85c); --red: light-dark(#b3261e, #ff9a90) }
* { box-sizing: border-box }
body { margin: 0; background: var(--well); font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 58rem; margin: auto; padding: 1.5rem 1rem 4rem }
h1 { margin-bottom: 0 }
h2 { margin: 2rem 0 .5rem; font-size: 1.15rem }
h3 { margin: 1.25rem 0 .5rem; font-size: .95rem }
p { white-space: pre-line }
small, summary span { color: var(--soft); font-weight: 400 }
h1 small { font-size: 1rem }
em { color: var(--amber); font-size: .8rem; font-style: normal }
a, .get { color: var(--blue) }
.post, .ok { color: var(--green) }
.put, .patch { color: var(--amber) }
.delete, .failed { color: var(--red) }
code, pre, textarea, dt, .method { font: .875rem/1.5 ui-monospace, monospace }
details { margin: .5rem 0; border: 1px solid var(--line); border-radius: .5rem; background: var(--card) }
summary { display: flex; flex-wrap: wrap; gap: 0 .75rem; align-items: baseline; padding: .65rem 1rem; cursor: pointer }
summary code, small, output { overflow-wrap: anywhere }
.method { width: 3.5rem; font-weight: 700 }
form { padding: 0 1rem 1rem; border-top: 1px solid var(--line) }
label, .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(16rem, 100%), 1fr)); gap: .25rem 1rem; margin: .5rem 0 }
label { align-items: center }
label small { display: block }
input, select, textarea { width: 100%; padding: .45rem .6rem; border: 1px solid var(--soft); border-radius: .35rem; background: var(--card); color: inherit }
input, select, button { font: inherit }
button { margin-top: .75rem; padding: .45rem 1.5rem; border: 0; border-radius: .35rem; background: var(--blue); color: var(--card); font-weight: 600; cursor: pointer }
pre { margin: 0; padding: .6rem .75rem; max-height: 28rem; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere; border-radius: .35rem; background: var(--well) }
details > pre { margin: 0 1rem 1rem }
output { display: block; margin-top: .75rem }
dl { display: grid; grid-template-columns: 4.5rem minmax(0, 1fr); gap: .35rem 0; align-items: baseline; margin: 0 }
dd { margin: 0 }
`
