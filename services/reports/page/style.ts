export const STYLE: string = `
:root { --ink: #16233a; --soft: #57647a; --line: #dfe4ec; --navy: #14294b; --blue: #2563c9;
  --good: #17794a; --attention: #c12f2f; --warning: #9a6200; --accent: #6a4bb5; --default: #6b7689; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0; background: #f3f5f9; color: var(--ink); font: 14px/1.5 "Segoe UI", system-ui, -apple-system, Roboto, sans-serif; }
header { background: var(--navy); color: #c9d5ea; padding: 36px 0 32px; }
header div, main { max-width: 1120px; margin: auto; padding: 0 24px; }
header p { margin: 0; }
.kind { color: #8fb8ff; font-size: 12px; font-weight: 600; letter-spacing: .12em; text-transform: uppercase; }
h1 { color: #fff; font-size: 32px; line-height: 1.2; margin: 6px 0; overflow-wrap: anywhere; }
h2 { font-size: 18px; margin: 0 0 12px; break-after: avoid; }
section { background: #fff; border: 1px solid var(--line); border-radius: 10px; margin: 20px 0; padding: 22px 24px; }
nav { display: flex; flex-wrap: wrap; gap: 4px 22px; margin-top: 18px; }
nav a { color: var(--blue); text-decoration: none; }
.lead { font-size: 16px; margin: 0 0 16px; }
.note { color: var(--soft); font-size: 13px; margin: 8px 0; }
.note:has(+ .scroll) { break-after: avoid; }
.good { --tone: var(--good); } .attention { --tone: var(--attention); } .warning { --tone: var(--warning); }
.accent { --tone: var(--accent); } .default { --tone: var(--default); }
.tiles { display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(120px, 1fr)); margin-bottom: 14px; }
.tiles div { border-left: 3px solid var(--tone); color: var(--soft); font-size: 13px; padding: 2px 14px; }
.tiles b { color: var(--tone); display: block; font-size: 28px; line-height: 1.2; }
.pill { background: color-mix(in srgb, var(--tone) 11%, #fff); border-radius: 10px; color: var(--tone); font-size: 12px;
  font-weight: 600; padding: 2px 9px; white-space: nowrap; }
.bar { border-radius: 3px; display: block; height: 10px; width: 100%; } td .bar { width: clamp(70px, 17vw, 220px); }
.bar rect { fill: var(--tone); } .bar .warning { fill: #e5a632; } .bar .good { fill: #3aa673; }
.chart { display: block; width: 100%; break-inside: avoid; }
.chart text { fill: var(--soft); font-size: 13px; } .chart line { stroke: var(--line); }
.chart polyline { fill: none; stroke: var(--blue); stroke-linejoin: round; stroke-width: 2.5; }
.chart polygon { fill: var(--blue); opacity: .08; } .chart circle { fill: transparent; } .chart circle:hover, .chart .last { fill: var(--blue); }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; width: 100%; }
th, td { border-bottom: 1px solid var(--line); padding: 7px 10px; text-align: left; }
th:first-child, td:first-child { padding-left: 0; } th:last-child, td:last-child { padding-right: 0; }
th { color: var(--soft); font-size: 12px; font-weight: 600; }
td { overflow-wrap: break-word; max-width: 380px; } td:first-child { font-weight: 600; }
#device-table td:first-child, #device-table td:last-child { white-space: nowrap; }
tr { break-inside: avoid; }
.figure { text-align: right; } td.figure { white-space: nowrap; }
.sub { color: var(--soft); font-weight: 400; padding-left: 16px; }
th button { all: unset; cursor: pointer; } th button:focus-visible { outline: 2px solid var(--blue); }
th[aria-sort=ascending] button::after { content: " ▲"; } th[aria-sort=descending] button::after { content: " ▼"; }
.controls { align-items: center; display: flex; flex-wrap: wrap; gap: 8px; margin: 12px 0; }
.controls > * { background: #fff; border: 1px solid #c3cbd9; border-radius: 6px; color: inherit; font: inherit; max-width: 100%; padding: 6px 12px; }
.controls input { flex: 1; min-width: 180px; } .controls :disabled { opacity: .45; }
code { font: 12px/1.6 Consolas, ui-monospace, monospace; overflow-wrap: anywhere; }
.conclusion { background: color-mix(in srgb, var(--tone) 8%, #fff); border-left: 4px solid var(--tone); font-size: 17px; margin: 0 0 8px; padding: 14px 18px; }
dl { margin: 0; } dl div { border-bottom: 1px solid var(--line); break-inside: avoid; display: grid; gap: 0 20px; grid-template-columns: 1fr 3fr; padding: 10px 0; }
dt { font-weight: 600; } dd { grid-column: 2; margin: 0; overflow-wrap: anywhere; }
@page { margin: 14mm 12mm; @bottom-right { color: #57647a; content: counter(page) " / " counter(pages); font: 9px sans-serif; } }
@media print {
  body { background: #fff; font-size: 11px; }
  header { border-radius: 8px; padding: 22px 0; } main { padding: 0; }
  section { border: 0; margin: 18px 0; padding: 0; }
  nav, .controls, th button { display: none; } th::before { content: attr(data-label); }
  .scroll { overflow: visible; } .lead { font-size: 13px; } .note { font-size: 10px; }
  table, th, .pill { font-size: 9.5px; } th, td { padding: 4px 6px; } .tiles b { font-size: 22px; }
}`;
