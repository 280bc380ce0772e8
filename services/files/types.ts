import type { Unit } from './amounts.js';
import type { DateOrder } from './times.js';

/** What a user can say about a file that does not say it itself. */
export interface ReadOptions {
  /** Headings or column numbers, by the field that they hold. */
  columns?: Record<string, string>;
  /** Headings of columns that must not be used. */
  ignore?: string[];
  unit?: Unit;
  timeZone?: string;
  dateOrder?: DateOrder;
  decimalMark?: '.' | ',';
  encoding?: string;
}

/** Called with the bytes of the file that have been read so far. */
export type OnProgress = (bytes: number) => void;

export interface Header {
  /** Null where the names stand beside each value, as in JSON, and where there are none. */
  line: number | null;
  /** As written; empty for a column without one. */
  headings: string[];
  /** For nested records, the path of the object that holds each column. */
  parents?: string[];
  sheet?: string;
}

/** One record of any container. Rows under one header share that object. */
export interface Row {
  line: number | null;
  header: Header;
  /** Trimmed. Cells at the end may be absent. */
  cells: string[];
  /** Why the cells may not be under their headings, and the fix. */
  damage?: string;
}

/** A row that cannot be used. `problem` names the cause and the fix, and holds no secret. */
export interface Refusal {
  line: number | null;
  problem: string;
}

export type Container = 'csv' | 'xlsx' | 'table' | 'list' | 'json' | 'ldif' | 'clixml' | 'text';

/** An opened file. */
export interface Source {
  path: string;
  options: ReadOptions;
  container: Container;
  /** The container in words, with its separator if it has one. */
  format: string;
  /** It can turn out to be a guess at any point while the file is read. */
  decoding: Decoding;
  /** The first header of delimited text, which tells its kind even without rows. */
  header?: Header;
  delimiter?: string;
  /** Every row, of a container that is not streamed. */
  whole?: Row[];
  /** Reads the file from its start, in batches. */
  rows(onProgress?: OnProgress): AsyncIterable<Row[]>;
}

export interface Decoding {
  /** Null for a workbook. */
  encoding: string | null;
  guessed: boolean;
}

/** A problem reads on from the name of its column. */
export type Parsed = { value: number } | { problem: string };
