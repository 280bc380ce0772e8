// A stand-in for OneDrive, where a bot puts a file that a person has accepted. Files last until the sandbox stops.
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { KB, MB } from '../services/model/bytes.js';
import { type Clock, MINUTE } from '../services/model/time.js';
import { Refusal, type Reply, readBytes } from './http.js';

const LARGEST_PART = 60 * MB - 1;
const PART_UNIT = 320 * KB;
const SESSION_LIFETIME = 15 * MINUTE;

export interface UploadInfo {
  name: string;
  uploadUrl: string;
  contentUrl: string;
  uniqueId: string;
  fileType: string;
}

interface Session {
  uniqueId: string;
  name: string;
  expiresAt: number;
  parts: Buffer[];
  size?: number;
}

export interface Drive {
  /** Starts an upload session, as Teams does when someone presses Allow. */
  begin(name: string): UploadInfo;
  /** `path` is what follows /drive. */
  handle(request: IncomingMessage, path: string[]): Promise<Reply>;
  /** Has the next upload answered with this status, such as 507 for a full drive. */
  failUpload(status: number): void;
}

const notFound = (): Refusal => new Refusal(404, 'itemNotFound', 'There is no such file or upload session.');

export function createDrive(url: string, clock: Clock): Drive {
  const sessions = new Map<string, Session>();
  const files = new Map<string, { name: string; content: Buffer }>();
  const faults: number[] = [];

  async function put(request: IncomingMessage, id: string): Promise<Reply> {
    const part = await readBytes(request, LARGEST_PART);
    const [session, fault] = [sessions.get(id), faults.shift()];
    if (fault) throw new Refusal(fault, 'generalException', 'The sandbox was told to fail this upload.');
    if (!session || session.expiresAt <= clock()) throw notFound();
    if (request.headers.authorization)
      throw new Refusal(401, 'unauthenticated', 'An upload URL takes no Authorization header.');
    const [from, to = 0, size = 0] =
      /^bytes (\d+)-(\d+)\/(\d+)$/
        .exec(request.headers['content-range'] ?? '')
        ?.slice(1)
        .map(Number) ?? [];
    if (from === undefined || to - from + 1 !== part.length || to >= size || size !== (session.size ?? size))
      throw new Refusal(400, 'invalidRequest', 'The Content-Range header is missing, or does not fit the content.');
    if (from !== session.parts.reduce((sum, { length }) => sum + length, 0))
      throw new Refusal(416, 'invalidRange', 'That is not the next expected range.');
    if (to + 1 < size && part.length % PART_UNIT !== 0)
      throw new Refusal(400, 'invalidRequest', 'Each part but the last must be a multiple of 320 KiB.');
    session.parts.push(part);
    session.size = size;
    if (to + 1 < size) return { status: 202, body: { nextExpectedRanges: [`${to + 1}-`] } };
    sessions.delete(id);
    files.set(session.uniqueId, { name: session.name, content: Buffer.concat(session.parts) });
    return { status: 201, body: { id: session.uniqueId, name: session.name, size } };
  }

  return {
    begin(name) {
      const [id, uniqueId] = [randomUUID(), randomUUID()];
      sessions.set(id, { uniqueId, name, expiresAt: clock() + SESSION_LIFETIME, parts: [] });
      const fileType = name.replace(/^.*\./, '');
      return {
        name,
        uniqueId,
        fileType,
        uploadUrl: `${url}/drive/uploads/${id}`,
        contentUrl: `${url}/drive/files/${uniqueId}`,
      };
    },
    async handle(request, [collection, id = '']) {
      if (request.method === 'PUT' && collection === 'uploads') return put(request, id);
      const file = request.method === 'GET' && collection === 'files' && files.get(id);
      if (!file) throw notFound();
      const disposition = `attachment; filename*=UTF-8''${encodeURIComponent(file.name)}`;
      return {
        status: 200,
        body: file.content,
        headers: { 'content-type': 'application/octet-stream', 'content-disposition': disposition },
      };
    },
    failUpload: (status) => void faults.push(status),
  };
}
