import { TOOL } from '../support/package.js';
import { quote, QUOTED_TEXT_DIRECTIVE } from './shell-text.js';

export type Scheduler = 'slurm' | 'sge';

/** Of two options of one name the later counts. So the user's come after those that they may change, and before the others. */
const SCHEDULERS = {
  slurm: {
    command: 'sbatch',
    index: 'SLURM_ARRAY_TASK_ID',
    arrayOption: '-a* | --ar*',
    array: (count: number) =>
      `sbatch --parsable --export=ALL --job-name=migrate --output=migrate-%A-%a.log "$@" --array=1-${count}`,
    // afterany, not afterok: the last step does whatever a failed shard has left.
    last: 'sbatch --parsable --export=ALL --job-name=migrate-last --output=migrate-%j-last.log "$@" --dependency="afterany:$array"',
  },
  sge: {
    command: 'qsub',
    index: 'SGE_TASK_ID',
    arrayOption: '-t',
    array: (count: number) => `qsub -terse -V -cwd -S /bin/sh -j y -N migrate "$@" -t 1-${count}`,
    last: 'qsub -terse -V -cwd -S /bin/sh -j y -N migrate-last "$@" -hold_jid "$array"',
  },
};

const JOB_START = ['#!/bin/sh', 'PATH=$MIGRATE_PATH'];

/** A script that submits one job for each shard, and a last one that depends on them all. */
export function clusterScript(
  scheduler: Scheduler,
  { count, planFile }: { count: number; planFile: string },
): string[] {
  const { command, index, arrayOption, array, last } = SCHEDULERS[scheduler];
  return [
    '#!/bin/sh',
    `# Submits a migration as ${count} jobs and a last step. Written by ${TOOL.name}.`,
    '#',
    `#   sh THIS-SCRIPT [OPTIONS FOR ${command}]`,
    '#',
    '# The jobs do not ask before they move files. Every node must see the same folders, and have',
    '# migrate and node on this PATH. Set MIGRATE to the command if it is elsewhere.',
    QUOTED_TEXT_DIRECTIVE,
    'set -eu',
    '',
    'for option; do',
    '  case $option in',
    `    ${arrayOption}) echo "$option: The script sets the array itself. For fewer jobs, write it with fewer shards." >&2 && exit 2 ;;`,
    '  esac',
    'done',
    '',
    `MIGRATE_PLAN=${quote(planFile)}`,
    'case $MIGRATE_PLAN in /*) ;; *) MIGRATE_PLAN=$PWD/$MIGRATE_PLAN ;; esac',
    'MIGRATE=${MIGRATE:-migrate}',
    '# A job may start in a login shell, whose profile sets PATH anew.',
    'MIGRATE_PATH=$PATH',
    'export MIGRATE MIGRATE_PATH MIGRATE_PLAN',
    '# Fails here, and not in every job, if the command or the plan is not found.',
    '"$MIGRATE" status "$MIGRATE_PLAN" >/dev/null',
    '',
    'array=$(',
    `  ${array(count)} <<'JOB'`,
    ...JOB_START,
    `"$MIGRATE" apply "$MIGRATE_PLAN" --yes --shard "$${index}/${count}" &&`,
    `  "$MIGRATE" verify "$MIGRATE_PLAN" --shard "$${index}/${count}"`,
    'JOB',
    ')',
    'array=${array%%[!0-9]*}',
    '',
    'last=$(',
    `  ${last} <<'JOB'`,
    ...JOB_START,
    '# The lock of a shard that was killed on another node lapses after two minutes.',
    '"$MIGRATE" apply "$MIGRATE_PLAN" --yes || { sleep 130 && "$MIGRATE" apply "$MIGRATE_PLAN" --yes; }',
    'JOB',
    ')',
    'echo "Submitted the array job $array and its last step, $last. Follow them with: migrate status"',
  ];
}
