// Apart from the rest, so that `--help` can list them without loading the planner.
export const MODES = ['copy', 'move', 'hardlink', 'symlink'] as const;
export const UNMATCHED_POLICIES = ['leave', 'keep', 'error'] as const;
export const INSPECT_LEVELS = ['headers', 'labels', 'images', 'all'] as const;

export type Mode = (typeof MODES)[number];
export type UnmatchedPolicy = (typeof UNMATCHED_POLICIES)[number];
export type InspectLevel = (typeof INSPECT_LEVELS)[number];

export const DEFAULT_INSPECT_LEVEL: InspectLevel = 'images';
export const DEFAULT_PLAN_FILE = 'migration.plan.jsonl';
export const DEFAULT_REPORT_FILE = 'migration-report.html';
export const SETTINGS_FILE = 'migrate.yaml';
export const LAB_MAPPING_FILE = 'mapping.yaml';
export const DEFAULT_MAPPING = 'iowa';
