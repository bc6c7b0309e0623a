# What the raw folders of 2019 and later have besides. Include it under a session's folder.
version: 1
include: [./raw.yaml]
rules:
  - id: raw-weighted-maps
    match: ['anat/*_acq-SL*_T1rho.nii.gz', 'anat/*_echo-*_T2map.nii.gz']
    keep: One of the weighted images that a map is made from, and no map itself

  - id: raw-distortion
    match: fmap/*_fieldmap.nii.gz
    keep: Some scans of this name measure distortion, and are no map in Hz
    warn: The name does not say whether it is a map in Hz or one of a spin-echo pair, so it is kept. A rule of your own can name it.

  - captures: { site: word }
    sidecar: { SiteCode: '{site}' }
    rules:
      - id: raw-unprocessed
        match: orig/{@id}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan:{@weighted}}.nii.gz
        to: rec-orig_{scan}
        values:
          scan: { T2star: T2starw, PD: PDw }

      - id: raw-perfusion
        match: '{folder:asl|perf}/{@id}[_acq-{acq}][_dir-{dir}][_run-{run}]_{scan:asl|m0scan}.nii.gz'
        to: '{scan}'
        datatype: perf

      - id: raw-perfusion-context
        match: '{folder:asl|perf}/{@id}[_acq-{acq}][_dir-{dir}][_run-{run}]_aslcontext.tsv'
        to: aslcontext
        sidecar: { SiteCode: null }
