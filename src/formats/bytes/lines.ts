import { StringDecoder } from 'node:string_decoder';
import { passThrough, withFile } from './file-bytes.js';

/** Streams the ended lines of a UTF-8 file. Unlike node:readline, it keeps an unended last one apart, as its result. */
export function readLines(
  file: string,
  take: (line: string) => void,
  onBytes?: (piece: Buffer) => void,
): Promise<string> {
  return withFile(file, async (descriptor, { size }) => {
    const decoder = new StringDecoder();
    let rest = '';
    await passThrough(descriptor, size, (piece) => {
      onBytes?.(piece);
      const lines = decoder.write(piece).split('\n');
      lines[0] = rest + (lines[0] ?? '');
      rest = lines.pop() ?? '';
      for (const line of lines) take(line);
    });
    return rest + decoder.end();
  });
}

/** Lines as buffers, ready to be written. */
export function* packLines(lines: Iterable<string>): Generator<Buffer> {
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < 1 << 16) continue;
    yield Buffer.from(text);
    text = '';
  }
  if (text) yield Buffer.from(text);
}
