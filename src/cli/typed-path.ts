import { homedir } from 'node:os';
import fs from 'fs-extra';

/** A path from a prompt, read as a shell would: a terminal quotes or escapes what is dragged in, and nothing expands "~". */
export function typedPath(text: string): string {
  if (fs.existsSync(text)) return text;
  const [, quote, inside] = /^(['"])(.*)\1$/s.exec(text) ?? [];
  const unescaped = process.platform === 'win32' ? text : text.replace(/\\([ '"()&[\]!;$])/g, '$1');
  const plain = quote === "'" ? inside?.replaceAll("'\\''", "'") : inside;
  return (plain ?? unescaped).replace(/^~(?=$|[\\/])/, () => homedir());
}
