import { WriteStream } from 'node:tty';
import picocolors from 'picocolors';
import { CATALOGUE } from '../findings/catalogue.js';
import type { Finding } from '../findings/finding.js';

type Stream = NodeJS.WriteStream;

export function colorsFor(stream: Stream): ReturnType<typeof picocolors.createColors> {
  // Not `isTTY`: in a pipe it is undefined, and picocolors then colours by itself on Windows and under CI.
  return picocolors.createColors(stream instanceof WriteStream && stream.hasColors());
}

export function print(lines: string | readonly string[], stream: Stream = process.stdout): void {
  if (lines.length > 0) stream.write(`${[lines].flat().join('\n')}\n`);
}

export function printJson(result: object): void {
  const findings = (result as { findings?: readonly Finding[] }).findings?.map((each) => ({
    ...each,
    remedy: CATALOGUE[each.code].remedy,
  }));
  print(JSON.stringify({ ...result, findings }, null, 2));
}

export function canPrompt(): boolean {
  return [process.stdin, process.stdout, process.stderr].every((stream) => stream.isTTY);
}

/** Pads each column to its widest cell. `alignment` has an "l" or "r" for each. */
export function columns(rows: readonly (readonly string[])[], alignment: string): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, column) =>
        alignment[column] === 'r' ? cell.padStart(width(column)) : cell.padEnd(width(column)),
      )
      .join('  ')
      .trimEnd(),
  );
}
