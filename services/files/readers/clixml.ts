// What Export-Clixml writes. The parser expands no entities of a document's own, and fetches nothing.
import { Parser } from 'saxen';
import { Failure } from '../../model/errors.js';
import { MOST_VALUES, tooMany } from './records.js';

interface Element {
  tag: string;
  name?: string;
  id?: string;
  text: string;
  /** The values in it, counting those that references stand for. */
  size: number;
  children: { tag: string; name?: string; value: unknown }[];
}

export const isClixml = (head: string): boolean => /^\s*(#< CLIXML\s*)?(<\?xml[^>]*>\s*)?<Objs[\s>]/.test(head);

const LISTS = ['Objs', 'LST', 'IE', 'STK', 'QUE'];
const NUMBER = /^(By|SB|[IU](16|32|64)|Sg|Db|D)$/;

const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

/** A list is its items, an enum its name, a wrapped value that value, and anything else its properties. */
function objectOf({ children }: Element): unknown {
  const child = (...tags: string[]): unknown => children.find(({ tag }) => tags.includes(tag))?.value;
  const wrapped = children.find(({ tag }) => /^(S|DT|G|BA)$/.test(tag) || NUMBER.test(tag));
  const properties = { ...(child('DCT') as object), ...(child('Props') as object), ...(child('MS') as object) };
  if (wrapped) return NUMBER.test(wrapped.tag) ? (child('ToString') ?? wrapped.value) : wrapped.value;
  return child(...LISTS) ?? (Object.keys(properties).length > 0 ? properties : (child('ToString') ?? null));
}

function valueOfElement(element: Element, known: Map<string | undefined, unknown>): unknown {
  const { tag, id, text, children } = element;
  if (tag === 'Obj') return known.set(id, objectOf(element)).get(id);
  if (tag === 'Ref') return known.get(id) ?? null;
  if (LISTS.includes(tag)) return children.map(({ value }) => value);
  if (tag === 'En') return ['Key', 'Value'].map((part) => children.find(({ name }) => name === part)?.value);
  if (tag === 'DCT')
    return Object.fromEntries(children.map(({ value }) => [value].flat()).filter(([key]) => typeof key === 'string'));
  if (tag === 'Props' || tag === 'MS') {
    return Object.fromEntries(children.filter(({ name }) => name).map(({ name, value }) => [name, value]));
  }
  if (tag === 'C') return String.fromCharCode(Number(text));
  if (tag === 'B') return text === 'true';
  if (tag === 'Nil') return null;
  return NUMBER.test(tag) ? Number(text) : unescaped(text);
}

/** The objects of a file, as ConvertTo-Json would give them. */
export function parseClixml(path: string, text: string): unknown[] {
  const root: Element = { tag: 'Objs', text: '', size: 1, children: [] };
  const open = [root];
  const known = new Map<string | undefined, unknown>();
  const sizes = new Map<string | undefined, number>();
  new Parser()
    .on('openTag', (tag, attributes, decode) => {
      const { N: name, RefId: id } = attributes();
      open.push({ tag, name: name && unescaped(decode(name)), id, text: '', size: 1, children: [] });
    })
    .on('text', (part, decode) => {
      (open.at(-1) ?? root).text += decode(part);
    })
    .on('closeTag', () => {
      const element = open.pop() ?? root;
      const { tag, name, id } = element;
      const [parent = root, value] = [open.at(-1), valueOfElement(element, known)];
      if (tag === 'Obj') sizes.set(id, element.size);
      // These describe a CIM object's class.
      if (/^(__|Cim)/.test(name ?? '')) return;
      parent.children.push({ tag, name, value });
      parent.size += tag === 'Ref' ? (sizes.get(id) ?? 1) : element.size;
      if (parent.size > MOST_VALUES) throw tooMany(path);
    })
    .on('error', (_, place) => {
      // The parser's own message may quote the text.
      throw new Failure('invalid', `${path}, line ${place().line + 1}: this is not valid XML. Export the file again.`);
    })
    .parse(text.slice(text.indexOf('<Objs')));
  return root.children.flatMap(({ value }) => value);
}
