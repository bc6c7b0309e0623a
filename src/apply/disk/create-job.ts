import type { Job } from '../../support/thread.js';
import { realDisk } from './disk.js';
import { Files, type Written } from './files.js';

/** A new file at an absolute path, whose intent is in the journal and which needs no further line before it is done. */
export type Creation = { to: string } & ({ from: string; bytes: number } | { text: string });

export function create(creation: Creation, files: Files): Promise<Written> {
  const { to } = creation;
  if ('from' in creation) return files.copy(creation.from, to, creation.bytes);
  return files.withDraft(to, async (draft) => {
    const written = await files.write(draft, [Buffer.from(creation.text)]);
    await files.publish(draft, to);
    return written;
  });
}

export const job: Job<Creation, Written> = {
  file: 'apply/disk/create-job',
  start(watcher) {
    const files = new Files(realDisk, watcher);
    return (creation) => create(creation, files);
  },
};
