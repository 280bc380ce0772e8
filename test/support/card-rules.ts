// What would go wrong with a card in Teams: the real parser's complaints, and Teams' own restrictions.
import { createRequire } from 'node:module';

// The package's main entry does not load in Node.
const sdk = createRequire(import.meta.url)('adaptivecards/dist/adaptivecards.js');

const MAX_UTF16_BYTES = 80 * 1024;
const MAX_PRIMARY_ACTIONS = 6;

const isNumber = Number.isFinite;
const every = (list, check) => Array.isArray(list) && list.every(check);
/** Teams draws any other x as a category, and so spaces such points evenly. */
const isPoint = ({ x, y }) => isNumber(y) && (isNumber(x) || /^\d{4}-\d\d-\d\d$/.test(x));

/** The elements that Teams adds, each with a check of its data. */
const TEAMS_ELEMENTS = {
  Badge: ({ text }) => typeof text === 'string',
  ProgressBar: ({ value = 0, max = 100 }) => isNumber(value) && isNumber(max) && value >= 0 && value <= max,
  'Chart.Line': ({ data }) => every(data, ({ values }) => every(values, isPoint)),
  'Chart.HorizontalBar': ({ data }) => every(data, ({ x, y }) => typeof x === 'string' && isNumber(y) && y >= 0),
  'Chart.Donut': ({ data }) => every(data, ({ value }) => isNumber(value) && value >= 0),
  'Chart.Gauge': ({ value, segments = [] }) => isNumber(value) && every(segments, ({ size }) => isNumber(size)),
};

const RULES: [string, (node) => unknown][] = [
  ['needs a fallback', ({ type, fallback }) => type in TEAMS_ELEMENTS && !fallback],
  ['has invalid data', (node) => TEAMS_ELEMENTS[node.type]?.(node) === false],
  [
    'needs an Action.Submit fallback',
    ({ type, fallback }) => type === 'Action.Execute' && fallback?.type !== 'Action.Submit',
  ],
  [
    'has a style that Teams ignores',
    ({ type, style }) => type.startsWith('Action.') && /positive|destructive/i.test(style),
  ],
  ['has isEnabled, which Teams ignores', ({ type, isEnabled }) => type === 'Action.Submit' && isEnabled !== undefined],
  [
    'is an SVG, which Teams does not show',
    ({ type, url }) => type === 'Image' && /^data:image\/svg|\.svg(\?|$)/i.test(url),
  ],
  [
    'has Markdown that Teams does not show',
    ({ type, text }) => type === 'TextBlock' && /^#+ |^\|.*\|$|(?<!\\)!\[/m.test(text),
  ],
  [
    `has more than ${MAX_PRIMARY_ACTIONS} primary actions`,
    ({ actions = [] }) => actions.filter(({ mode }) => mode !== 'secondary').length > MAX_PRIMARY_ACTIONS,
  ],
  ['refreshes for more than 60 users', ({ refresh }) => refresh?.userIds?.length > 60],
];

const elements = new sdk.CardObjectRegistry();
sdk.GlobalRegistry.populateWithDefaultElements(elements);
for (const type of Object.keys(TEAMS_ELEMENTS)) {
  class TeamsElement extends sdk.CardElement {
    getJsonTypeName() {
      return type;
    }
  }
  elements.register(type, TeamsElement);
}

function parserProblems(source): string[] {
  const context = new sdk.SerializationContext(sdk.Versions.v1_5);
  context.setElementRegistry(elements);
  const card = new sdk.AdaptiveCard();
  card.hostConfig = new sdk.HostConfig({ actions: { maxActions: Number.MAX_SAFE_INTEGER } });
  card.parse(source, context);
  const events = Array.from({ length: context.eventCount }, (_, n) => context.getEventAt(n));
  return [...events, ...card.validateProperties().validationEvents].map(({ message }) => message);
}

/** Every element and action, without what is only an action's data. */
function nodesOf(value): any[] {
  if (typeof value !== 'object' || value === null) return [];
  const children = Object.entries(value).flatMap(([key, child]) => (key === 'data' ? [] : nodesOf(child)));
  return typeof value.type === 'string' ? [value, ...children] : children;
}

/** The card as an old client reads it. */
function fallenBack(value) {
  if (Array.isArray(value)) return value.map(fallenBack).filter((item) => item !== 'drop');
  if (typeof value !== 'object' || value === null) return value;
  if (value.fallback) return fallenBack(value.fallback);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, fallenBack(child)]));
}

/** Empty for a card that Teams can show, on old clients too. */
export function cardProblems(built: object): string[] {
  const json = JSON.stringify(built);
  const card = JSON.parse(json);
  const problems = [
    ...parserProblems(card),
    ...parserProblems(fallenBack(card)),
    ...nodesOf(card).flatMap((node) =>
      RULES.filter(([, broken]) => broken(node)).map(([rule]) => `${node.type} ${rule}`),
    ),
  ];
  if (!/^1\.[0-5]$/.test(card.version)) problems.push(`Teams does not know schema version ${card.version}`);
  if (json.length * 2 > MAX_UTF16_BYTES) problems.push(`The card is ${json.length * 2} bytes as UTF-16, over 80 KB`);
  return [...new Set(problems)];
}
