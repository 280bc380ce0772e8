// LDIF (RFC 2849), as ldifde and ldapsearch write it.
import { isUtf8 } from 'node:buffer';
import type { NamedRecord } from './records.js';

export const isLdif = (head: string): boolean => /^dn::? ?(\r?\n )?(\w+=|[\w+/]{12})/m.test(head);

/** Binary values, like a GUID, stay in base64. */
function decode(name: string, base64: string): string {
  const bytes = Buffer.from(base64, 'base64');
  return isUtf8(bytes) && !/guid$/i.test(name) ? bytes.toString() : base64;
}

export function readLdif(lines: string[]): NamedRecord[] {
  const records: NamedRecord[] = [];
  for (let n = 0; n < lines.length; n++) {
    const line = n + 1;
    let text = lines[n] ?? '';
    while (lines[n + 1]?.startsWith(' ')) text += lines[++n]?.slice(1);
    const [, name, encoded, value = ''] = /^([a-z][\w-]*)(?:;[\w;=-]+)?:(:?)(.*)$/is.exec(text) ?? [];
    if (name?.toLowerCase() === 'dn') records.push({ line, values: [] });
    if (name) records.at(-1)?.values.push({ name, value: encoded ? decode(name, value.trim()) : value });
  }
  return records;
}
