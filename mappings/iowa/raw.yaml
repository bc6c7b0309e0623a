# Raw scans: nifti/ becomes the dataset at the root of the output.
version: 1
rules:
  - under: nifti/{sub}/{ses}
    rules:
      - id: raw-anat
        match: anat/sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}.nii.gz
        to: '{scan}'
        captures:
          scan: [T1w, T2w, T2star, FLAIR, FLASH, PD, PDT2, inplaneT1, inplaneT2, angio]
        values:
          scan: { T2star: T2starw, PD: PDw }

      # BIDS has no echo for a quantitative map, so one with an echo falls to raw-unnamed.
      - id: raw-map
        match: anat/sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}]_{scan:T1rho|T1map|T2map|PDmap}.nii.gz
        to: '{scan}'

      # Iowa's dir counts gradient directions; its pe is what BIDS calls dir.
      - id: raw-dwi
        match: dwi/sub-{sub}_ses-{ses}[_acq-{acq}][_b-{b}][_dir-{vectors}][_pe-{dir}][_run-{run}]_dwi.nii.gz
        to: acq-[{acq}][b{b}][v{vectors}]_dwi
        captures: { b: word, vectors: word }

      - id: raw-bold
        match: func/sub-{sub}_ses-{ses}_task-{task}[_acq-{acq}][_pe-{dir}][_rec-{rec}][_run-{run}][_echo-{echo}]_bold.nii.gz
        to: bold

      - id: raw-events
        match: func/sub-{sub}_ses-{ses}_task-{task}[_acq-{acq}][_pe-{dir}][_rec-{rec}][_run-{run}]_events.tsv
        to: events

      - id: raw-func-t1rho
        match: func/*_T1rho.nii.gz
        keep: BIDS has no functional T1rho

      - id: raw-spin-echo
        match: fmap/sub-{sub}_ses-{ses}_spinecho_pe-{dir}[_run-{run}].nii.gz
        to: epi

      - id: raw-field-map
        match: fmap/sub-{sub}_ses-{ses}_task-{task}_{image:magnitude|phase}.nii.gz
        to: acq-{task}_{image}
        values:
          image: { magnitude: magnitude1, phase: phasediff }
        sidecar:
          IntendedFor: { files: raw-bold }

      - id: raw-scans
        match: sub-{sub}_ses-{ses}_scans.tsv
        to: scans

      - id: raw-other
        match: '{folder:mrs|other|qa}/**'
        keep: Spectroscopy in the scanner's format, phantoms and unclassified scans

      - id: raw-unnamed
        match: '{folder:anat|dwi|fmap|func}/**.nii.gz'
        keep: Not a documented name
        warn: The name is not one that the Iowa layout documents, or not of this subject and session, so the image is kept.

  - id: raw-rest
    match: ['nifti/{sub}/**', nifti/*]
    keep: Other files among the raw scans
