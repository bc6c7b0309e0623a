import { pipeline } from 'node:stream/promises';
import { FormatError, refusal } from '../../findings/finding.js';
import { repairNifti, REPAIRS, type Repair } from '../../formats/nifti-repair.js';
import { systemCause } from '../../support/system-errors.js';
import { EXIT, UsageError, type CommonOptions, type ExitCode } from '../context.js';

export async function run(
  [source = '', data]: string[],
  options: CommonOptions & { repairs: string },
): Promise<ExitCode> {
  const repairs = options.repairs.split(',').map((word) => word.replace(/^retime=.*/, 'retime')) as Repair[];
  const seconds = Number(/retime=([^,]*)/.exec(options.repairs)?.[1]);
  if (repairs.includes('retime') && !(seconds > 0))
    throw new UsageError('retime takes the seconds, as in retime=2.');
  if (!repairs.every((repair) => REPAIRS.includes(repair)))
    throw new UsageError(`--repairs takes a list of ${REPAIRS.join(', ')}.`);
  if (process.stdout.isTTY) throw new UsageError('convert prints an image; send it to a file.');
  try {
    await pipeline(repairNifti(source, data, { repairs, seconds }), process.stdout, {
      end: false,
      signal: options.signal,
    });
  } catch (cause) {
    throw refusal(
      'io-error',
      source,
      cause instanceof FormatError ? cause.message : `Cannot convert it: ${systemCause(cause)}.`,
      cause,
    );
  }
  return EXIT.done;
}
