import { fileCalls } from '../../support/file-calls.js';
import type { Readers } from '../../support/readers.js';
import type { Job } from '../../support/thread.js';
import { realDisk } from './disk.js';
import { Files, type Written } from './files.js';

/** A new file at an absolute path, whose intent is in the journal and which needs no further line before it is done. */
export type Creation = { to: string; readers: Readers | undefined } & (
  { from: string; bytes: number } | { text: string }
);

/** `time` is the modification time that the file system has given it. */
export type Created = Written & { time: number; device: number };

function write(creation: Creation, files: Files): Promise<Written> {
  const { to, readers } = creation;
  if ('from' in creation) return files.copy(creation.from, to, creation);
  return files.withDraft(to, async (draft) => {
    const written = await files.write(draft, [Buffer.from(creation.text)], { readers });
    await files.publish(draft, to);
    return written;
  });
}

export async function create(creation: Creation, files: Files): Promise<Created> {
  const { bytes, sha256 } = await write(creation, files);
  const { mtimeMs, dev } = await fileCalls.stat(creation.to);
  return { bytes, sha256, time: mtimeMs, device: dev };
}

export const job: Job<Creation, Created> = {
  file: 'apply/disk/create-job',
  start(watcher) {
    const files = new Files(realDisk, watcher);
    return (creation) => create(creation, files);
  },
};
