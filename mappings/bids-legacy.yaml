# A derivative dataset that was written to an older draft of BIDS. docs/bids-legacy.md says what changes.
version: 1
include:
  - bids-legacy/dataset.yaml
  - bids-legacy/early-fmriprep.yaml
  - bids-legacy/drafts.yaml
datasets:
  legacy: { path: . }
