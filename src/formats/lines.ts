import { StringDecoder } from 'node:string_decoder';
import { readChunks } from './file-bytes.js';

/** Streams a UTF-8 file by lines. Unlike node:readline, it tells whether the last one was finished. */
export async function* readLines(file: string): AsyncGenerator<{ text: string; ended: boolean }> {
  const decoder = new StringDecoder();
  let rest = '';
  for await (const chunk of readChunks(file)) {
    const lines = (rest + decoder.write(chunk)).split('\n');
    rest = lines.pop() ?? '';
    for (const text of lines) yield { text, ended: true };
  }
  rest += decoder.end();
  if (rest) yield { text: rest, ended: false };
}

/** Lines as a few large buffers, ready to be written. */
export function* packLines(lines: Iterable<string>): Generator<Buffer> {
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < 1 << 20) continue;
    yield Buffer.from(text);
    text = '';
  }
  if (text) yield Buffer.from(text);
}
