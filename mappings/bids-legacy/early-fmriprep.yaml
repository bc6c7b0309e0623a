# fMRIPrep before 1.2, which put the source's suffix in the middle of a name and its own at the end.
version: 1
rules:
  - under: sub-*
    dataset: legacy
    sidecar:
      SpatialReference:
        first:
          - { file: early-t1, where: { space: '{space}' } }
          - { file: early-t1, where: { space: null, suffix: '{space}' } } # space-T1w
          - { itself: true }
    rules:
      - id: early-t1
        bids: T1w_preproc.nii.gz
        to: desc-preproc_T1w
        sidecar: { SkullStripped: false }

      - id: early-aroma
        bids: bold_variant-{variant:smoothAROMAnonaggr}_preproc.nii.gz
        to: desc-{variant}_bold
        sidecar: { SkullStripped: { assume: false } }

      - id: early-cifti
        bids: 'bold_[variant-{variant}]_preproc.dtseries.nii'
        keep: Its space has no name
        warn: Its name does not say which surfaces and volume it is sampled on. A rule of your own can name it.

      - id: early-bold
        bids: 'bold_[variant-{variant}]_preproc.nii.gz'
        to: desc-preproc[{variant}]_bold
        sidecar: { SkullStripped: { assume: false } }

      - id: early-brain-mask
        bids: '{source:T1w|bold}_brainmask.nii.gz'
        to: desc-brain_mask

      - id: early-tissue
        bids: T1w_class-{tissue}_probtissue.nii.gz
        to: label-{tissue}_probseg

      # The order of the tissues depends on the tool that made them, so only the lab can give a table.
      - id: early-tissue-labels
        bids: T1w_dtissue.nii.gz
        to: dseg

      - id: early-freesurfer-labels
        bids: '{source:T1w|bold}_label-{name:aseg|aparcaseg}_roi.nii.gz'
        to: desc-{name}_dseg
        labels: freesurfer

      - sidecar: { SpatialReference: null }
        rules:
          - id: early-surface
            bids: T1w_{surface:pial|smoothwm|midthickness|inflated|white}.{side:L|R}.surf.gii
            to: hemi-{side}_{surface}.surf.gii

          - id: early-surface-series
            bids: bold.{side:L|R}.func.gii
            to: hemi-{side}_bold.func.gii

          # From 1.2 to 1.5 the name ended in hemi-L, with no suffix.
          - id: early-unsuffixed-series
            bids: .func.gii
            to: bold.func.gii

          - id: early-confounds
            bids: bold_confounds.tsv
            to: desc-confounds_timeseries
            edit:
              columns:
                rename:
                  CSF: csf
                  WhiteMatter: white_matter
                  GlobalSignal: global_signal
                  stdDVARS: std_dvars
                  non-stdDVARS: dvars
                  FramewiseDisplacement: framewise_displacement
                  X: trans_x
                  Y: trans_y
                  Z: trans_z
                  RotX: rot_x
                  RotY: rot_y
                  RotZ: rot_z
                  tCompCor{n}: t_comp_cor_{n}
                  aCompCor{n}: a_comp_cor_{n}
                  Cosine{n}: cosine{n}
                  NonSteadyStateOutlier{n}: non_steady_state_outlier{n}
                  AROMAAggrComp{n}: aroma_motion_{n}

          - id: early-transform-back
            bids: T1w_space-{origin}_target-{target}_{kind:warp|affine}.{format:h5|txt}
            to: from-{origin}_to-{target}_mode-image_xfm

          - id: early-transform
            bids: T1w_target-{target}_{kind:warp|affine}.{format:h5|txt}
            to: from-T1w_to-{target}_mode-image_xfm
