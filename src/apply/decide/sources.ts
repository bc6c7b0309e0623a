import { finding, type Finding } from '../../findings/finding.js';
import { isAsPlanned } from '../../plan-file/identity.js';
import { inputsOf, type Placement, type Transfer } from '../../plan-file/operations.js';
import { cachedForNow } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { below } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { Folders } from '../disk/folders.js';
import type { RunContext } from '../journal/workspace.js';
import type { Input, Inputs } from './facts.js';
import type { OutputFiles } from './output-files.js';
import { seenOf, type Seen } from './source-job.js';

const unfit = (refusal: Finding): Inputs => ({ kind: 'unfit', refusal });

/** Finds the files that an operation reads, and checks that they are what the plan saw. */
export class Sources {
  readonly folders: Folders;
  readonly #converted = new Map<string, Promise<Inputs>>();

  constructor(
    private readonly context: RunContext,
    private readonly output: OutputFiles,
  ) {
    this.folders = new Folders(context.disk, context.archive);
  }

  /** `copy` is where the output has the source's bytes, if they may be read from there. */
  async #check(transfer: Transfer, copy?: string): Promise<Inputs> {
    const { archive, out } = this.context;
    const { source, size, linked, target } = transfer;
    const stale = (message: string): Inputs => unfit(finding('stale-source', source, message));
    const file = below(archive, source);
    try {
      const original = await (linked ? unlessMissing(fileCalls.stat(file)) : this.folders.lstat(source));
      const isFromCopy = copy !== undefined && !original?.isFile();
      const stats = isFromCopy ? (await this.output.presenceAt(copy))?.stats : original;
      if (!stats) {
        const { obstacle } = await this.folders.above(source);
        return stale(obstacle?.isLink ? 'A folder above it has become a link.' : 'It is missing.');
      }
      if (!stats.isFile()) return stale('It is no longer a plain file.');
      if (!(await isAsPlanned(isFromCopy ? below(out, copy) : file, transfer)))
        return stale('It has changed since the plan was made.');
      // By the time that it is read, the copy has been renamed to this plan's target.
      return {
        kind: 'ready',
        files: [{ file: isFromCopy ? below(out, target) : file, size, ...seenOf(stats) }],
      };
    } catch (error) {
      return unfit(finding('no-permission', source, `Cannot read it: ${systemCause(error)}.`));
    }
  }

  /** `seen` is what a thread has found of a transfer's source, if that was sound. */
  async of(operation: Placement, seen?: Seen): Promise<Inputs> {
    const { archive, plan, history } = this.context;
    if (operation.op === 'transfer') {
      const { source, size } = operation;
      if (!seen || !(await this.folders.above(source)).exists) return this.#check(operation);
      return { kind: 'ready', files: [{ file: below(archive, source), size, ...seen }] };
    }
    const files: Input[] = [];
    for (const source of inputsOf(operation)) {
      const transfer = plan.operations.transferOf(source);
      if (!transfer) return unfit(finding('stale-source', source, 'The plan does not identify it.'));
      const checked = await cachedForNow(this.#converted, source, () =>
        this.#check(transfer, history.realCopyOf(source)?.intent.target),
      );
      if (checked.kind === 'unfit') return checked;
      files.push(...checked.files);
    }
    return { kind: 'ready', files };
  }
}
