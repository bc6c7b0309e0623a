import path from 'node:path';
import fs from 'fs-extra';
import type { Code } from '../../findings/catalogue.js';
import { FormatError, refusal } from '../../findings/finding.js';
import { readTableFile, type TableParser } from '../../formats/tables/table-file.js';
import { decodeText } from '../../formats/text/text.js';
import { LIMITS } from '../../support/limits.js';
import { BUILT_IN_MAPPINGS } from '../../support/package.js';
import { isWithin, relativePath, shownPath } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { didYouMean, formatBytes } from '../../support/words.js';
import type { InputFile } from '../types.js';

const KINDS = {
  mapping: { folder: BUILT_IN_MAPPINGS, extension: '.yaml', limit: LIMITS.mappingBytes, code: 'bad-mapping' },
  table: {
    folder: path.join(BUILT_IN_MAPPINGS, 'tables'),
    extension: '.tsv',
    limit: LIMITS.tableBytes,
    code: 'bad-table',
  },
  settings: { folder: '', extension: '', limit: LIMITS.mappingBytes, code: 'bad-settings' },
} as const satisfies Record<string, { folder: string; extension: string; limit: number; code: Code }>;
type Kind = keyof typeof KINDS;

export interface Input<T> {
  input: InputFile;
  content: T;
}

/** Gives the path of a copy that is read in the place of a table which has gone. */
export type StandIn = (file: string) => string | undefined;

export function builtInNames(kind: Kind): string[] {
  const { folder, extension } = KINDS[kind];
  const files = fs.readdirSync(folder).filter((name) => name.endsWith(extension));
  return files.map((name) => path.basename(name, extension)).sort();
}

/** A bare word names a built-in file; anything with a dot or a slash is a path. */
export function isBuiltInName(name: string): boolean {
  return /^[\w-]+$/.test(name);
}

/** `from` is the folder that a path is relative to, and `citedAt` the place to blame. */
export function resolveInput(
  name: string,
  kind: Kind,
  { from, citedAt }: { from: string; citedAt: string },
): string {
  if (!isBuiltInName(name)) return path.resolve(from, name);
  const { folder, extension, code } = KINDS[kind];
  const known = builtInNames(kind);
  if (known.includes(name)) return path.join(folder, name + extension);
  const hint = didYouMean(name, known) || ` There are: ${known.join(', ')}. For a file, write ./${name}.`;
  throw refusal(code, citedAt, `No built-in ${kind} is named "${name}".${hint}`);
}

function readBytes<T>(
  file: string,
  { kind, citedAt, standIn }: { kind: Kind; citedAt?: string | undefined; standIn?: StandIn | undefined },
  parse: (bytes: Buffer, name: string) => Omit<InputFile, 'file' | 'builtIn'> & { content: T },
): Input<T> {
  const { limit, code } = KINDS[kind];
  const builtIn = isWithin(BUILT_IN_MAPPINGS, file) ? relativePath(BUILT_IN_MAPPINGS, file) : undefined;
  const name = builtIn ?? shownPath(file);
  let bytes: Buffer;
  try {
    const present = [file, standIn?.(file) ?? file].find((each) => fs.existsSync(each)) ?? file;
    const stats = fs.statSync(present);
    if (!stats.isFile()) throw refusal(code, name, 'It is not a file.');
    if (stats.size > limit)
      throw refusal(code, name, `A ${kind} file may have ${formatBytes(limit)} at most.`);
    bytes = fs.readFileSync(present);
  } catch (cause) {
    throw refusal(code, citedAt ?? name, `Cannot read ${name}: ${systemCause(cause)}.`, cause);
  }
  try {
    const { content, ...read } = parse(bytes, name);
    return { input: { file, builtIn, ...read }, content };
  } catch (cause) {
    throw cause instanceof FormatError ? refusal(code, name, cause.message, cause) : cause;
  }
}

/** Reads a file that a user wrote, and refuses with its name if it cannot be read or parsed. */
export function readInput<T>(
  file: string,
  options: { kind: 'mapping' | 'settings'; citedAt?: string },
  parse: (text: string, name: string) => T,
): Input<T> {
  return readBytes(file, options, (bytes, name) => {
    const text = decodeText(bytes);
    return { text, content: parse(text, name) };
  });
}

/** The same for a table, which may be a workbook. */
export function readTableInput<T>(
  file: string,
  parse: TableParser<T>,
  {
    citedAt,
    sheet,
    standIn,
  }: { citedAt?: string; sheet?: string | undefined; standIn?: StandIn | undefined } = {},
): Input<T> {
  return readBytes(file, { kind: 'table', citedAt, standIn }, (bytes) => {
    const { isWorkbook, ...read } = readTableFile(bytes, parse, sheet);
    return { ...read, recorded: isWorkbook ? 'sheet' : undefined };
  });
}
