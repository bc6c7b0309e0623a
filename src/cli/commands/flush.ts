import { realDisk } from '../../apply/disk/disk.js';
import { flushPath } from '../../apply/disk/flush-job.js';
import { asRefusal } from '../../apply/journal/workspace.js';
import { refusal } from '../../findings/finding.js';
import { EXIT, type ExitCode } from '../context.js';

/** For the shell script, on a system whose `sync` cannot do it. On macOS, Node's flush also empties the drive's cache. */
export async function run(files: string[]): Promise<ExitCode> {
  for (const file of files) {
    const isFlushed = await flushPath(realDisk, file).catch((error: unknown) => {
      throw asRefusal(error, file);
    });
    if (!isFlushed) throw refusal('io-error', file, 'Its file system cannot flush.');
  }
  return EXIT.done;
}
