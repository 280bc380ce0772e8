// The table of every device. Its rows travel as data, and only one page of them is ever in the document.
import { type Html, html, jsonData } from './html.js';

export interface DeviceRows {
  /** Each different text, once. */
  words: string[];
  /** For each device, an index into `words` for each column. */
  rows: number[][];
  /** The verdicts' labels with their tones, worst first. */
  verdicts: [label: string, tone: string][];
}

export const COLUMNS: string[] = [
  'Device',
  'Serial number',
  'Organization',
  'Location',
  'Verdict',
  'Encryption',
  'Finding',
  'Unchanged since',
];

/** Runs in the browser, from its source text, so it may use nothing else of this module. */
function runTable(): void {
  const [PAGE, PRINTED, VERDICT] = [50, 2000, 4];
  const byId = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
  const { words, rows, verdicts }: DeviceRows = JSON.parse(byId('device-data').textContent ?? '');
  const tones = new Map(verdicts);
  const lower = words.map((word) => word.toLowerCase());
  const choices = [...document.querySelectorAll<HTMLSelectElement>('select[data-column]')];
  const headings = [...document.querySelectorAll('#device-table th')];
  const { compare } = new Intl.Collator('en', { numeric: true });
  const textOf = (row: number[], column: number): string => words[row[column] ?? 0] ?? '';
  let [matching, page, sorted, direction] = [rows, 0, -1, 1];

  function draw(first: number, length: number, advice = ''): void {
    const shown = matching.slice(first, first + length);
    const body = byId<HTMLTableSectionElement>('device-rows');
    body.replaceChildren();
    for (const row of shown) {
      const line = body.appendChild(document.createElement('tr'));
      for (const column of row.keys()) {
        const cell = line.insertCell().appendChild(document.createElement('span'));
        cell.textContent = textOf(row, column);
        if (column === VERDICT) cell.className = `pill ${tones.get(cell.textContent)}`;
      }
    }
    const [from, to, all, total] = [first + 1, first + shown.length, matching.length, rows.length].map((n) =>
      n.toLocaleString('en-US'),
    );
    const among = matching.length < rows.length ? ` that match, of ${total} in all` : '';
    byId('device-count').textContent =
      shown.length > 0 ? `Devices ${from} to ${to} of ${all}${among}.${advice}` : 'No device matches.';
    byId<HTMLButtonElement>('previous').disabled = first === 0;
    byId<HTMLButtonElement>('next').disabled = first + length >= matching.length;
  }

  function turnTo(wanted: number): void {
    page = wanted;
    draw(page * PAGE, PAGE);
  }

  function filter(): void {
    const terms = byId<HTMLInputElement>('search').value.toLowerCase().split(/\s+/).filter(Boolean);
    const hits = terms.map((term) => lower.map((word) => word.includes(term)));
    const chosen = choices
      .filter(({ value }) => value)
      .map(({ dataset, value }) => [Number(dataset.column), value] as const);
    matching = rows.filter(
      (row) =>
        chosen.every(([column, value]) => textOf(row, column) === value) &&
        hits.every((hit) => row.some((word) => hit[word])),
    );
    turnTo(0);
  }

  function sortBy(column: number): void {
    [direction, sorted] = [column === sorted ? -direction : 1, column];
    // Each different text is compared once, and the rows then sort by number.
    const texts =
      column === VERDICT
        ? verdicts.map(([label]) => words.indexOf(label))
        : [...new Set(rows.map((row) => row[column] ?? 0))].sort((a, b) => compare(words[a] ?? '', words[b] ?? ''));
    const rank = new Int32Array(words.length);
    for (const [place, word] of texts.entries()) rank[word] = place;
    rows.sort((a, b) => direction * ((rank[a[column] ?? 0] ?? 0) - (rank[b[column] ?? 0] ?? 0)));
    for (const [n, heading] of headings.entries())
      heading.setAttribute('aria-sort', n !== column ? 'none' : direction > 0 ? 'ascending' : 'descending');
    filter();
  }

  for (const choice of choices) {
    const column = Number(choice.dataset.column);
    const values = [...new Set(rows.map((row) => textOf(row, column)))].sort(compare);
    choice.append(...values.map((value) => new Option(value, value)));
    choice.hidden = values.length < 2;
    choice.onchange = filter;
  }
  for (const [column, heading] of headings.entries()) heading.addEventListener('click', () => sortBy(column));
  byId('search').oninput = filter;
  byId('previous').onclick = () => turnTo(page - 1);
  byId('next').onclick = () => turnTo(page + 1);
  addEventListener('beforeprint', () =>
    draw(0, PRINTED, matching.length > PRINTED ? ' The HTML file has the rest; filter it to print others.' : ''),
  );
  addEventListener('afterprint', () => turnTo(page));
  sortBy(VERDICT);
}

export const TABLE_SCRIPT: string = `(${runTable})()`;

const choice = (heading: string): Html =>
  html`<select data-column="${COLUMNS.indexOf(heading)}" aria-label="${heading}"><option value="">Every ${heading.toLowerCase()}</option></select>`;

export const deviceTable = (data: DeviceRows): Html => html`
<div class="controls"><input id="search" type="search" aria-label="Search" placeholder="Search by name, serial number, cipher or finding">
${['Organization', 'Location', 'Verdict'].map(choice)}</div>
<p class="note" id="device-count" role="status">This preview runs no scripts. Open the file in a browser to see the devices.</p>
<div class="scroll"><table id="device-table"><thead><tr>${COLUMNS.map((heading) => html`<th scope="col" data-label="${heading}"><button type="button">${heading}</button></th>`)}</tr></thead>
<tbody id="device-rows"></tbody></table></div>
<div class="controls"><button type="button" id="previous">Previous</button><button type="button" id="next">Next</button></div>
${jsonData('device-data', data)}`;
