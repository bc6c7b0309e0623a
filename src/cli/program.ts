import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import type { Shard } from '../plan-file/shards.js';
import {
  DEFAULT_MAPPING,
  DEFAULT_PLAN_FILE,
  DEFAULT_REPORT_FILE,
  INSPECT_LEVELS,
  MODES,
  UNMATCHED_POLICIES,
} from '../plan-file/choices.js';
import { TOOL } from '../support/package.js';
import type { CommonOptions, ExitCode } from './context.js';

type Run<A, O> = (argument: A, options: O) => Promise<ExitCode>;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function count(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 9999.');
  return Number(text);
}

function shard(text: string): Shard {
  const [, index, total] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (!index || !total || index > total)
    throw new InvalidArgumentError('Give I/N with I from 1 to N, as in 3/8.');
  return { index, count: total };
}

function labelTable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [selector, file] = text.split(/=(.*)/s);
  if (!selector || !file) throw new InvalidArgumentError('Give SEG=FILE, as in HNCMA=hncma.tsv.');
  if (Object.hasOwn(earlier, selector)) throw new InvalidArgumentError(`${selector} has a table already.`);
  return { ...earlier, [selector]: file };
}

const planArgument = (): Argument => new Argument('[plan]', `the plan file (default: ${DEFAULT_PLAN_FILE})`);
const planOption = (): Option => new Option('--plan <file>', 'the same as the argument');
const mappingOption = (): Option =>
  new Option(
    '--mapping <name|file>',
    `a built-in mapping or a YAML file; repeatable (default: ${DEFAULT_MAPPING})`,
  ).argParser(repeated);
const jobsOption = (): Option =>
  new Option('--jobs <n>', 'files to work on at once (default: 16)').argParser(count);
const shardOption = (): Option =>
  new Option('--shard <i/n>', 'only the subjects of one part out of n').argParser(shard);
const archiveOption = (): Option =>
  new Option('--archive <dir>', "the output's archive, if it has moved and is not known again");
const jsonOption = (): Option => new Option('--json', 'print one JSON document');

/** A command's code is loaded only when it runs, which keeps `--help` quick. */
export function buildProgram(signal: AbortSignal, onExit: (code: ExitCode) => void): Command {
  const program = new Command('migrate')
    .description('Move a legacy neuroimaging archive into BIDS: plan, read the plan, apply.')
    .version(TOOL.version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  const from =
    <A, O extends CommonOptions>(load: () => Promise<{ run: Run<A, O> }>) =>
    async (argument: A, options: O): Promise<void> =>
      onExit(await (await load()).run(argument, { ...options, signal }));

  program
    .command('init')
    .description("look at an archive, and write migrate.yaml and the lab's mapping here")
    .argument('[archive]', 'the folder with the legacy layout')
    .option('--out <dir>', 'where the BIDS dataset will be (default: bids)')
    .option('--name <text>', "the dataset's name")
    .option('--author <name>', 'one of its authors; repeatable', repeated)
    .option('--license <id>', 'its licence, such as CC0-1.0')
    .option('--participants <file>', "the lab's table of who is who, if not one that init finds")
    .option('--yes', 'do not ask')
    .addOption(jsonOption())
    .action(from(() => import('./commands/init.js')));

  program
    .command('mappings')
    .description('list the built-in mappings')
    .addOption(jsonOption())
    .action(async (options: CommonOptions) =>
      onExit(await (await import('./commands/mappings.js')).run(options)),
    );

  program
    .command('map')
    .description('write rules for the unmatched files, by answering a question for each kind')
    .argument('[archive]', 'the folder with the legacy layout')
    .option('--mapping <file>', 'the YAML file to add to; repeat it to name built-in mappings too', repeated)
    .option('--out <dir>', 'the output, if it lies in the archive')
    .option('--yes', 'do not ask: save the confident proposals, and the rest as commented drafts')
    .addOption(jsonOption())
    .action(from(() => import('./commands/map.js')));

  program
    .command('plan')
    .description('decide the fate of every file and write the plan; changes nothing else')
    .argument('[archive]', 'the folder with the legacy layout')
    .option('--out <dir>', 'where the BIDS dataset will be')
    .addOption(mappingOption())
    .option('--plan <file>', `the plan file to write (default: ${DEFAULT_PLAN_FILE})`)
    .addOption(new Option('--mode <mode>', 'how files get there; copy unless you say').choices(MODES))
    .option('--ids <file>', 'a table that renames subjects and sessions')
    .option('--participants <file>', "the lab's table of who is who: CSV, TSV or .xlsx")
    .option('--labels <seg=file>', "a table that names a segmentation's labels; repeatable", labelTable)
    .option('--subject <id>', 'only this subject, and what was migrated before; repeatable', repeated)
    .option(
      '--exclude <glob>',
      'files or folders to leave unread, and count as skipped; repeatable',
      repeated,
    )
    .addOption(
      new Option(
        '--unmatched <policy>',
        'what to do with files that no rule matches; leave unless you say',
      ).choices(UNMATCHED_POLICIES),
    )
    .addOption(
      new Option(
        '--inspect <depth>',
        'how much to read; images unless you say, and less gives a preview',
      ).choices(INSPECT_LEVELS),
    )
    .option('--preview <dir>', 'also write the generated sidecars and tables there, to read')
    .addOption(
      new Option(
        '--check',
        'write nothing; exit 1 if the saved plan is not what would be planned now',
      ).conflicts('preview'),
    )
    .option('--verbose', 'list every finding')
    .addOption(jobsOption())
    .addOption(jsonOption())
    .action(from(() => import('./commands/plan.js')));

  program
    .command('apply')
    .description('carry out the plan, or resume it')
    .addArgument(planArgument())
    .addOption(planOption())
    .option('--yes', 'move files without asking')
    .option('--checksums', 'also add the checksums that earlier moves left out')
    .option('--no-checksums', 'do not read files that are moved by renaming; verify then checks them in part')
    .option('--accept-times', 'add them even for files whose times have changed since the move')
    .addOption(archiveOption())
    .addOption(shardOption())
    .addOption(jobsOption())
    .addOption(jsonOption())
    .action(from(() => import('./commands/apply.js')));

  program
    .command('status')
    .description('say how far the plan has got')
    .addArgument(planArgument())
    .addOption(planOption())
    .addOption(jsonOption())
    .action(from(() => import('./commands/status.js')));

  program
    .command('verify')
    .description('read the output again; name each changed, missing or unexpected file')
    .argument(
      '[plan]',
      `the plan file (default: ${DEFAULT_PLAN_FILE}), or a dataset to check by its manifest`,
    )
    .addOption(planOption())
    .addOption(
      new Option('--sources', 'read the archive too, and say whether it can be deleted').conflicts('shard'),
    )
    .addOption(archiveOption())
    .addOption(shardOption())
    .addOption(jobsOption())
    .addOption(jsonOption())
    .action(from(() => import('./commands/verify.js')));

  program
    .command('undo')
    .description('put the archive back as it was, and remove what was written')
    .argument('[plan]', `the plan file (default: ${DEFAULT_PLAN_FILE}), or the output folder`)
    .addOption(planOption())
    .option('--yes', 'do not ask')
    .addOption(archiveOption())
    .addOption(jobsOption())
    .addOption(jsonOption())
    .action(from(() => import('./commands/undo.js')));

  program
    .command('explain')
    .description("show a file's rule, new name and sidecar, or why no rule matches it")
    .argument('<path>', 'a file in the archive or in the output')
    .option('--plan <file>', `the plan to look in (default: ${DEFAULT_PLAN_FILE})`)
    .option('--mapping <name|file>', "try this mapping instead of the plan's; repeatable", repeated)
    .addOption(jsonOption())
    .action(from(() => import('./commands/explain.js')));

  program
    .command('report')
    .description('write one HTML page on which to review the plan')
    .addArgument(planArgument())
    .addOption(planOption())
    .option('--output <file>', 'the page to write', DEFAULT_REPORT_FILE)
    .option('--no-images', 'leave out the slices, which may show faces')
    .addOption(jsonOption())
    .action(from(() => import('./commands/report.js')));

  program
    .command('script')
    .description('print the plan as a shell script, or a script that submits it to a cluster')
    .addArgument(planArgument())
    .addOption(planOption())
    .addOption(
      new Option('--slurm <n>', 'as a Slurm array job of n shards').argParser(count).conflicts('sge'),
    )
    .addOption(new Option('--sge <n>', 'as a Grid Engine array job of n shards').argParser(count))
    .action(from(() => import('./commands/script.js')));

  program
    .command('convert', { hidden: true })
    .description('print a converted file; the shell script calls this')
    .argument('<files...>', 'the source, and the other files that it is made from')
    .requiredOption('--how <json>', 'the conversion, as the plan has it')
    .action(from(() => import('./commands/convert.js')));

  program
    .command('flush', { hidden: true })
    .description('put files on the disk; the shell script calls this')
    .argument('<files...>', 'files or folders')
    .action(from(() => import('./commands/flush.js')));

  return program;
}
