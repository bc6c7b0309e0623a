const MIB = 1024 * 1024;

/** Bounds far above real use, so that a wrong file is refused quickly. docs/limits.md lists them. */
export const LIMITS = {
  mappingBytes: 4 * MIB,
  mappingFiles: 200,
  yamlValues: 500_000,
  yamlDepth: 64,
  patternLength: 2000,
  patternsPerRule: 256,
  matchSteps: 1_000_000,
  tableBytes: 64 * MIB,
  tableCells: 32_000_000,
  workbookBytes: 64 * MIB,
  workbookCells: 5_000_000,
  nestingDepth: 64,
  jsonValues: 2_000_000,
  sidecarBytes: 16 * MIB,
  legacyBytes: 256 * MIB,
  imageBytes: 1024 * 1024 * MIB,
  bytesAroundVoxels: 256 * MIB,
  cacheBytes: 256 * MIB,
  distinctLabels: 100_000,
  linkedFolders: 100_000,
} as const;
