# Raw scans, which become the dataset at the root of the output. Include it under a session's folder.
version: 1
rules:
  - captures: { site: word }
    # BIDS has no entity for the scanner's site.
    sidecar: { SiteCode: '{site}' }
    rules:
      - id: raw-anat
        match: anat/{@id}{@acq}[_echo-{echo}]_{scan:{@weighted}}.nii.gz
        to: '{scan}'
        values:
          scan: { T2star: T2starw, PD: PDw }

      # BIDS has no echo for a quantitative map, so one with an echo is kept.
      - id: raw-map
        match: anat/{@id}{@acq}_{scan:{@maps}}.nii.gz
        to: '{scan}'

      # At first dir counted the gradients, and pe was what BIDS calls dir.
      - id: raw-dwi
        match:
          - dwi/{@id}[_acq-{acq}][_b-{b}]_dir-{dir:AP|PA|LR|RL|SI|IS}[_run-{run}]_dwi.nii.gz
          - dwi/{@id}[_acq-{acq}][_b-{b}][_dir-{vectors}][_pe-{dir}][_run-{run}]_dwi.nii.gz
        to: acq-[{acq}][b{b}][v{vectors}]_dwi
        captures: { b: word, vectors: word }

      - id: raw-bold
        match: func/{@id}{@task}_bold.nii.gz
        to: bold

      - id: raw-single-band
        match: func/{@id}{@task}_sbref.nii.gz
        to: sbref

      - id: raw-events
        match: func/{@id}_task-{task}[_acq-{acq}][_pe-{dir}][_dir-{dir}][_rec-{rec}][_run-{run}]_events.tsv
        to: events
        sidecar: { SiteCode: null }

      # mod says what the pair corrects.
      - id: raw-spin-echo
        match:
          - fmap/{@id}_spinecho_pe-{dir}[_run-{run}].nii.gz
          - fmap/{@id}[_acq-{acq}][_mod-{corrects}]_{key:pe|dir}-{dir}[_run-{run}]_{kind:spinecho|epi}.nii.gz
        to: acq-[{acq}][{corrects}]_epi
        captures: { corrects: word }

      - id: raw-field-map
        match: fmap/{@id}_task-{task}_{image:magnitude|phase}.nii.gz
        to: acq-{task}_{image}
        values:
          image: { magnitude: magnitude1, phase: phasediff }
        sidecar:
          IntendedFor: { files: raw-bold }

      - id: raw-scans
        match: '{@id}_scans.tsv'
        to: scans
        sidecar: { SiteCode: null }
