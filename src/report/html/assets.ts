export const STYLES = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #5c6672; --page: #f5f6f8; --card: #fff; --rule: #dde1e6; --passed: #17753a; --failed: #c4232d; --skipped: #8a6100; }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ed; --soft: #9aa5b1; --page: #12161b; --card: #1b2129; --rule: #323b46; --passed: #56c679; --failed: #ff7b82; --skipped: #e0b341; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 24px 16px; max-width: 1100px; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--page); }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 0 0 4px; font-size: 16px; }
h3, h4 { margin: 10px 0 2px; font-size: 13px; color: var(--soft); }
p { margin: 4px 0; overflow-wrap: anywhere; }
pre, code { font: 13px/1.45 ui-monospace, "DejaVu Sans Mono", monospace; }
pre { margin: 0; padding: 8px 10px; max-height: 420px; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere; background: var(--page); border-radius: 4px; }
pre.place { max-height: none; }
.row { display: flex; flex-wrap: wrap; }
.row > :first-child { flex: none; max-width: 100%; }
.row > :last-child { flex: 1 1 24ch; min-width: 0; }
.bar { display: flex; gap: 2px; height: 6px; margin: 8px 0; }
.bar i { min-width: 6px; background: currentColor; border-radius: 3px; }
a { color: inherit; }
li, h2, h4, .tag, figcaption { overflow-wrap: anywhere; }
nav { display: flex; flex-wrap: wrap; gap: 8px; margin: 16px 0; }
input, button { padding: 6px 12px; font: inherit; color: inherit; background: var(--card); border: 1px solid var(--rule); border-radius: 6px; }
input { flex: 1; min-width: 200px; }
button, summary { cursor: pointer; }
button[aria-pressed="true"] { border-color: var(--ink); font-weight: 600; }
section, .case { margin: 6px 0; padding: 8px 12px; background: var(--card); border: 1px solid var(--rule); border-radius: 6px; }
.case { margin: 0 0 -1px; padding: 4px 12px; border-radius: 0; }
.case > summary { flex-wrap: wrap; row-gap: 0; }
.case > summary .label { max-width: calc(100% - 24px); }
.reason { order: 1; width: 100%; padding-left: 22px; color: var(--failed); font-size: 13px; overflow-wrap: anywhere; }
[open] > summary > .reason { display: none; }
.case + section, .case + .case[open] { margin-top: 8px; }
.case[open] { margin-bottom: 8px; }
section ul { margin: 0; padding: 0; list-style: none; columns: 320px; }
.line { display: flex; gap: 8px; align-items: baseline; padding: 1px 0; }
summary.line::after, div.line::after { content: ""; flex: none; width: 10px; color: var(--soft); }
summary.line::after { content: "▸"; }
[open] > summary.line::after { content: "▾"; }
.label, .summary { overflow-wrap: anywhere; }
.case > summary .label { font-weight: 600; }
.summary, .note, time, figcaption, .variables summary, .more > summary { color: var(--soft); font-size: 13px; }
.note { white-space: pre-wrap; }
time { margin-left: auto; white-space: nowrap; }
.tag { padding: 0 8px; font-size: 12px; color: var(--soft); border: 1px solid var(--rule); border-radius: 10px; }
.mark { flex: none; display: inline-block; width: 14px; font-weight: 700; }
.inner { margin: 4px 0 4px 22px; }
.failure { margin: 10px 0; padding-left: 10px; border-left: 3px solid var(--failed); }
.passed, .expected { color: var(--passed); }
.failed, .interrupted, .actual { color: var(--failed); }
.skipped, .flaky { color: var(--skipped); }
figure { margin: 6px 0; }
img { max-width: min(100%, 720px); border: 1px solid var(--rule); }
`;

export const SCRIPT = `
const search = document.querySelector("input");
const buttons = [...document.querySelectorAll("nav button")];
const cases = [...document.querySelectorAll(".case")].map((element) => ({ element }));
let status = "all";
function filter() {
  const words = search.value.toLowerCase().split(/\\s+/).filter(Boolean);
  for (const each of cases) {
    if (words.length > 0) each.text ??= each.element.textContent.toLowerCase();
    each.element.hidden = (status !== "all" && each.element.dataset.status !== status) || !words.every((word) => each.text.includes(word));
  }
  for (const button of buttons) button.setAttribute("aria-pressed", button.value === status);
  document.querySelector("#none").hidden = cases.some((each) => !each.element.hidden);
}
search.addEventListener("input", filter);
for (const button of buttons) button.addEventListener("click", () => { status = button.value; filter(); });
filter();
`;
