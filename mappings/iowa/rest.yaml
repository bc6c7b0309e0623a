# Scripts, and the folders whose files have no BIDS name.
version: 1
rules:
  - id: scripts
    match: scripts/{rest:**}
    path: code/scripts/{rest}

  - id: dicom
    match: ['dicom/sub-{sub}_ses-*', dicom/**]
    keep: DICOM as it came from the scanner

  - id: freesurfer
    match: deriv/fsurf/**
    keep: FreeSurfer needs its own layout

  - id: derived-rest
    match: ['deriv/{folder}/**/sub-{sub}_ses-*', 'deriv/{folder}/**']
    captures:
      folder: [anat, dwi, func, log, mrs, qc, tform]
    keep: Transforms, logs, quality control and other results with no documented name

  - id: summary
    match: summary/**
    keep: Tables that span subjects
