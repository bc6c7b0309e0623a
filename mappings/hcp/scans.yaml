# The unprocessed scans, which have no sidecars. Field maps lack the times that BIDS requires, and are kept.
version: 1
rules:
  - under: unprocessed/{field:3T|7T}/*
    ifTaken: keep
    values:
      task: { REST: rest }
      field: { 3T: '' }
    rules:
      - id: hcp-raw-anat
        match: '*_{field}_{scan:T1w|T2w}_{sequence:MPR|SPC}{run}.nii.gz'
        to: acq-{field}_{scan}

      - id: hcp-raw-bold
        match: '*_{field}_{@run}[_{image:SBRef}].nii.gz'
        when: { gives: { image: bold } }
        to: acq-{field}_{image}
        entities: { acq: null }
        values: &images
          image: { SBRef: sbref }

      - id: hcp-raw-dwi
        match: '*_{field}_DWI_dir{vectors}_{dir}[_{image:SBRef}].nii.gz'
        when: { gives: { image: dwi } }
        to: acq-[{field}]dir{vectors}_{image}
        datatype: dwi
        values: *images
