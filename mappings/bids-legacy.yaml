# A derivative dataset that was written to an older draft of BIDS. docs/bids-legacy.md says what changes.
version: 1
layout:
  description: A BIDS dataset, or derivatives written to an older draft of BIDS or by an early fMRIPrep
  signs:
    - name: BIDS
      match:
        [dataset_description.json, 'sub-{sub}/[ses-*/]{datatype:anat|func|dwi|fmap|perf|pet}/sub-{sub}_*']
include:
  - bids-legacy/dataset.yaml
  - bids-legacy/early-fmriprep.yaml
  - bids-legacy/drafts.yaml
datasets:
  legacy: { path: . }
