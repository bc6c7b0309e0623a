# T1w/ is a space, and no contrast. In MNINonLinear/ even a bare T1w is warped.
version: 1
descriptions:
  dc: Corrected for distortion
  restore: Corrected for distortion and its bias field
  clean: Filtered in time, and cleaned by ICA-FIX
  MSMAll: Registered by MSMAll
rules:
  - ifTaken: keep
    values:
      frame: { T1w: ACPC, MNINonLinear: MNI152NLin6Asym }
      parcellation: { aparc: DesikanKilliany, aparc.a2009s: Destrieux2009 }
      task: { REST: rest }
      size: { '1.25': 1p25, '1.60': 1p6, '1.05': 1p05 }
    sidecar:
      SpatialReference:
        first:
          - { file: hcp-anat, where: { scan: T1w, step: restore, size: null } }
          - { itself: true }
    rules:
      - under: '{frame:T1w|MNINonLinear}'
        entities: { space: '{frame}' }
        rules:
          - id: hcp-anat
            match: '{scan:T1w|T2w}[_{aligned:acpc_dc}][_{step:restore}][{dot:.|_}{size:2|1.25|1.60|1.05}].nii.gz'
            # A bare T1w/T1w is not yet aligned.
            when:
              [
                { has: { aligned: acpc_dc }, gives: { step: dc } },
                { has: { frame: MNINonLinear }, gives: { step: dc } },
              ]
            to: res-{size}_desc-{step}_{scan}
            sidecar: { SkullStripped: false }

          - id: hcp-brain
            match: '{scan:T1w|T2w}[_acpc_dc]_restore_brain.nii.gz'
            to: desc-restore+brain_{scan}
            sidecar: { SkullStripped: true }

          - id: hcp-labels
            match: ['{parcellation:aparc|aparc.a2009s}+{name:aseg}.nii.gz', '{name:wmparc|ribbon}.nii.gz']
            to: atlas-{parcellation}_seg-{name}_dseg
            labels: freesurfer

          - { id: hcp-mask, match: brainmask_fs.nii.gz, to: label-brain_mask }
          - { id: hcp-myelin, match: T1wDividedByT2w.nii.gz, to: myelin }
          - { id: hcp-bias-field, match: 'BiasField[_acpc_dc].nii.gz', to: biasfield }

      - under: T1w/Diffusion[_{acq:7T}]
        datatype: dwi
        entities: { space: ACPC }
        rules:
          - id: hcp-dwi
            match: data.nii.gz
            to: desc-preproc_dwi
            gradients: { bval: bvals, bvec: bvecs }
            sidecar: { SkullStripped: true }
          - { id: hcp-dwi-mask, match: nodif_brain_mask.nii.gz, to: label-brain_mask }

      - under: MNINonLinear/xfms
        sidecar: { SpatialReference: null, Description: "A warp in FSL's own coordinates, for applywarp." }
        rules:
          - { id: hcp-warp, match: acpc_dc2standard.nii.gz, to: from-ACPC_to-MNI152NLin6Asym_mode-image_xfm }
          - {
              id: hcp-warp-back,
              match: standard2acpc_dc.nii.gz,
              to: from-MNI152NLin6Asym_to-ACPC_mode-image_xfm,
            }

      - under: MNINonLinear/Results/{@run}
        sidecar:
          Sources: { file: hcp-raw-bold, where: { image: bold, acq: '*' } }
        rules:
          - id: hcp-bold
            match: '{@run}[_hp*_{cleaning:clean}].nii.gz'
            to: space-MNI152NLin6Asym_desc-preproc[+{cleaning}]_bold
            sidecar: { SkullStripped: true }

          - id: hcp-reference
            match: '{@run}_SBRef.nii.gz'
            to: space-MNI152NLin6Asym_sbref
            sidecar: { SkullStripped: true, Sources: null }

          - id: hcp-grayordinates
            match: '{@run}_Atlas[_{registration:MSMAll}][_hp*_{cleaning:clean}].dtseries.nii'
            to: space-fsLR_den-91k_desc-preproc[+{registration}][+{cleaning}]_bold
            sidecar: { SkullStripped: true, Density: '91,282 grayordinates' }

          - id: hcp-motion
            match: Movement_Regressors.txt
            to: desc-motion_timeseries
            convert: headerless
            columns: { trans_x: 1, trans_y: 2, trans_z: 3, rot_x: 4, rot_y: 5, rot_z: 6 }
            sidecar:
              SpatialReference: null
              Description: The HCP's motion parameters, with its own axes and signs. The original has their derivatives too.
              trans_x: { Description: Translation along x, Units: mm }
              trans_y: { Description: Translation along y, Units: mm }
              trans_z: { Description: Translation along z, Units: mm }
              rot_x: { Description: Rotation about x, Units: deg }
              rot_y: { Description: Rotation about y, Units: deg }
              rot_z: { Description: Rotation about z, Units: deg }
