import { makePlan, type PlanRequest } from '../migration/make-plan.js';
import { loadPlan } from '../migration/plan-store.js';
import { comparePlans, type Difference } from '../plan-file/compare.js';
import { printable } from '../support/byte-names.js';
import { groupBy } from '../support/collections.js';
import { shownPath } from '../support/paths.js';
import { formatCount } from '../support/words.js';
import { commandFor, EXIT, type CommonOptions, type ExitCode } from './context.js';
import { createProgress } from './progress.js';
import { print, printJson } from './terminal.js';

const EXAMPLES = 3;
const HEADINGS: Record<Difference['kind'], string> = {
  setting: 'settings and mappings',
  added: 'files new in the archive',
  removed: 'files gone from the archive',
  renamed: 'files with another name or fate',
  changed: 'files that have changed',
  generated: 'generated files',
  finding: 'findings',
};

/** `plan --check`: compares the saved plan with the one that would be made now, and writes nothing. */
export async function checkPlan(
  request: PlanRequest & { planFile: string },
  options: CommonOptions & { verbose?: boolean },
): Promise<ExitCode> {
  const work = { ...options, progress: createProgress() };
  const saved = await loadPlan(request.planFile, work);
  const { plan } = await makePlan(request, work);
  const differences = comparePlans(saved.plan, plan);
  const name = shownPath(request.planFile);
  if (options.json) printJson({ upToDate: differences.length === 0, differences });
  else if (differences.length === 0)
    print([
      `${name} is what the archive and the mappings give now.`,
      `For what is next: ${commandFor('status', request.planFile)}`,
    ]);
  else {
    const real = differences.filter(({ ofRelease }) => !ofRelease);
    const groups = [...groupBy(options.verbose ? differences : real, ({ kind }) => kind)].flatMap(
      ([kind, same]) => [
        `${HEADINGS[kind]}: ${formatCount(same.length)}`,
        ...same
          .slice(0, options.verbose ? Infinity : EXAMPLES)
          .map(({ path, detail }) => printable(`  ${path}: ${detail}`)),
      ],
    );
    print([
      `${name} is out of date.`,
      ...(real.length < differences.length
        ? [`It was made by another release, whose version and built-in mappings the output records.`]
        : []),
      ...(real.some(({ kind }) => ['added', 'removed', 'renamed'].includes(kind))
        ? []
        : ['No file of the archive gets another name or fate.']),
      ...groups,
      'Run `migrate plan` without --check, and commit the result.',
    ]);
  }
  return differences.length === 0 ? EXIT.done : EXIT.failed;
}
