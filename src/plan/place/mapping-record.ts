import path from 'node:path';
import { finding, type Finding } from '../../findings/finding.js';
import type { InputFile } from '../../mapping/types.js';
import { isWithin, relativePath } from '../../support/paths.js';
import { RECORD_FOLDER, type Write } from '../../plan-file/operations.js';

/** A name for each input that is the same on every machine, and keeps the lab's relative includes working. */
export function inputNames(inputs: readonly InputFile[]): Map<InputFile, string> {
  const own = inputs.filter(({ builtIn }) => builtIn === undefined);
  let common = path.dirname(own[0]?.file ?? '');
  while (own.some(({ file }) => !isWithin(common, file)) && common !== path.dirname(common))
    common = path.dirname(common);
  return new Map(
    inputs.map((input) => [
      input,
      input.builtIn ? `built-in/${input.builtIn}` : `lab/${relativePath(common, input.file)}`,
    ]),
  );
}

/** Copies of the mappings and label tables, so that the output records how it was made. */
export function mappingRecord(inputs: readonly InputFile[]): Write[] {
  return [...inputNames(inputs.filter(({ recorded }) => recorded !== 'nothing'))].map(
    ([{ text, recorded }, name]) => ({
      op: 'write',
      target: `${RECORD_FOLDER}/mappings/${name}${recorded === 'sheet' ? '.tsv' : ''}`,
      text,
    }),
  );
}

/** What was left out of the lab's own tables. */
export function inputFindings(inputs: readonly InputFile[]): Finding[] {
  return inputs.flatMap(({ file, builtIn, account }) =>
    builtIn
      ? []
      : (account?.remarks ?? []).map(({ code, message }) => finding(code, path.basename(file), message)),
  );
}
