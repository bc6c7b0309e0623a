// An entry is named after the bytes that it was worked out from, not by a path or a time, and is sealed with a key that
// only those bytes give. So it cannot be stale or altered, and tells nothing to someone who does not have the file.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { fileCalls } from '../../support/file-calls.js';
import { LIMITS } from '../../support/limits.js';
import { TOOL } from '../../support/package.js';
import { readWhole, sha256Of } from './file-bytes.js';

const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
const ENTRY_NAME = /^[\da-f]{64}(\.\w+)?$/;
const BLOCK_BYTES = 4096;
/** Each thread trims the cache at its first entry, and again when it has added this share of the limit. */
const SHARE_BETWEEN_TRIMS = 1 / 16;

let [trimmedFolder, bytesAdded] = ['', 0];

function cacheFolder(): string {
  const { XDG_CACHE_HOME: chosen = '', LOCALAPPDATA } = process.env;
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  return path.join(
    path.isAbsolute(chosen) ? chosen : (LOCALAPPDATA ?? path.join(homedir(), usual)),
    TOOL.name,
  );
}

/** A cache that is missing, damaged or read-only only costs time. */
const withoutCache = (): undefined => undefined;

/** Removes the entries that have gone unused longest. */
async function trim(folder: string): Promise<void> {
  const entries = [];
  for (const name of (await fs.readdir(folder)).filter((each) => ENTRY_NAME.test(each))) {
    const stats = await fileCalls.lstat(path.join(folder, name));
    if (stats) entries.push({ name, bytes: Math.max(stats.size, BLOCK_BYTES), used: stats.mtimeMs });
  }
  let total = 0;
  for (const { name, bytes } of entries.sort((a, b) => b.used - a.used))
    if ((total += bytes) > LIMITS.cacheBytes) await fs.rm(path.join(folder, name), { force: true });
}

async function recall(key: Buffer): Promise<unknown> {
  const file = path.join(cacheFolder(), sha256Of(key));
  const entry = await readWhole(file, LIMITS.cacheBytes);
  const decipher = createDecipheriv(CIPHER, key, entry.subarray(0, NONCE_BYTES), {
    authTagLength: TAG_BYTES,
  });
  decipher.setAuthTag(entry.subarray(-TAG_BYTES));
  const body = Buffer.concat([decipher.update(entry.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  await fileCalls.setTimes(file, Date.now() / 1000).catch(withoutCache);
  return deserialize(inflateRawSync(body));
}

async function remember(key: Buffer, value: unknown): Promise<void> {
  const [folder, nonce] = [cacheFolder(), randomBytes(NONCE_BYTES)];
  const [file, cipher] = [path.join(folder, sha256Of(key)), createCipheriv(CIPHER, key, nonce)];
  const body = deflateRawSync(serialize(value), { level: 1 });
  const entry = Buffer.concat([nonce, cipher.update(body), cipher.final(), cipher.getAuthTag()]);
  const draft = `${file}.${nonce.toString('hex')}`;
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  await fs.writeFile(draft, entry);
  await fs.rename(draft, file);
  bytesAdded += Math.max(entry.length, BLOCK_BYTES);
  if (folder === trimmedFolder && bytesAdded < SHARE_BETWEEN_TRIMS * LIMITS.cacheBytes) return;
  [trimmedFolder, bytesAdded] = [folder, 0];
  await trim(folder);
}

/** What `work` gives, which must follow from a file's `bytes` and from `question` alone. */
export async function throughCache<T>(bytes: Buffer, question: unknown, work: () => Promise<T>): Promise<T> {
  // With this start, the key is not the checksum that a manifest shows.
  const key = createHash('sha256')
    .update(JSON.stringify([TOOL.version, question]))
    .update(bytes)
    .digest();
  const known = await recall(key).catch(withoutCache);
  if (known !== undefined) return known as T;
  const value = await work();
  await remember(key, value).catch(withoutCache);
  return value;
}
