import { writeReport } from '../../migration/report.js';
import { shownPath } from '../../support/paths.js';
import { formatBytes, plural } from '../../support/words.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { print, printJson } from '../terminal.js';

export async function run(
  given: string | undefined,
  options: CommonOptions & { output: string; images: boolean },
): Promise<ExitCode> {
  const result = await writeReport(await planFileOf(given, options), {
    ...options,
    progress: createProgress(),
  });
  const { reportFile, bytes, pictures } = result;
  if (options.json) printJson(result);
  else {
    print(`The report is in ${shownPath(reportFile)} (${formatBytes(bytes)}).`);
    if (pictures > 0)
      print(`Its ${plural(pictures, 'picture')} may show faces; --no-images leaves them out.`);
  }
  return EXIT.done;
}
