// What the sandbox's server and its page share.
export interface Attachment {
  contentType: string;
  content?: unknown;
  /** Of a file. */
  name?: string;
  contentUrl?: string;
}

/** The fields of a Bot Framework activity that the sandbox reads; the others pass through. */
export interface Activity {
  type: string;
  id?: string;
  replyToId?: string;
  text?: string;
  textFormat?: string;
  summary?: string;
  attachments?: Attachment[];
  entities?: { type: string; text?: string; mentioned?: { id: string; name?: string } }[];
  [field: string]: unknown;
}

export interface Message {
  id: string;
  /** A channel's name, or "personal". */
  conversation: string;
  activity: Activity;
  /** The first message of the thread, in a reply in a channel. */
  threadId?: string;
  /** Whose personal chat it is in. */
  user?: string;
}

/** A message as the page shows it: by the bot, or by the person that `author` names. */
export interface Post extends Message {
  author?: string;
  time: number;
  /** Counts the edits. */
  version: number;
}

export interface Timeline {
  revision: string;
  users: { key: string; name: string; teamsId: string }[];
  channels: string[];
  posts: Post[];
}
