import { pipeline } from 'node:stream/promises';
import jsonc from 'jsonc-parser';
import { FormatError, refusal } from '../../findings/finding.js';
import { conversionSchema, convert } from '../../formats/list.js';
import { systemCause } from '../../support/system-errors.js';
import { EXIT, UsageError, type CommonOptions, type ExitCode } from '../context.js';

export async function run(files: string[], options: CommonOptions & { how: string }): Promise<ExitCode> {
  const how = conversionSchema.safeParse(jsonc.parse(options.how)).data;
  if (!how) throw new UsageError("--how takes a conversion's JSON, from the plan.");
  if (process.stdout.isTTY) throw new UsageError('convert prints an image; send it to a file.');
  try {
    await pipeline(convert(how, files), process.stdout, {
      end: false,
      signal: options.signal,
    });
  } catch (cause) {
    throw refusal(
      'io-error',
      files[0] ?? '',
      cause instanceof FormatError ? cause.message : `Cannot convert it: ${systemCause(cause)}.`,
      cause,
    );
  }
  return EXIT.done;
}
