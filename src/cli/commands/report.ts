import { writeReport } from '../../migration/report.js';
import { shownPath } from '../../support/paths.js';
import { formatBytes, plural } from '../../support/words.js';
import { commandFor, EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { print, printJson } from '../terminal.js';

export async function run(
  given: string | undefined,
  options: CommonOptions & { output: string; images: boolean },
): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const result = await writeReport(planFile, {
    ...options,
    progress: createProgress(),
  });
  const { reportFile, bytes, pictures } = result;
  if (options.json) printJson(result);
  else {
    print(`The report is in ${shownPath(reportFile)} (${formatBytes(bytes)}).`);
    if (pictures > 0)
      print(`Its ${plural(pictures, 'picture')} may show faces; --no-images leaves them out.`);
    print(`Open it in a browser. For what is next: ${commandFor('status', planFile)}`);
  }
  return EXIT.done;
}
