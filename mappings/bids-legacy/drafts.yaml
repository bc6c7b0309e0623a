# Names in the order of BIDS: BEP011's draft, BIDS 1.4 of 2020, and today's.
version: 1
rules:
  - under: sub-*
    dataset: legacy
    edit:
      json:
        rename: { label-map: LabelMap, BasedOn: Sources }
        values:
          LabelMap: { SCGM: SGM }
    sidecar:
      # The anatomy in the same space; for space-T1w, the T1w itself; else the image, whose grid is the space.
      SpatialReference:
        first:
          - { file: legacy-image, where: { suffix: T1w, desc: preproc, space: '{space}' } }
          - { file: legacy-image, where: { suffix: '{space}', desc: preproc, space: null } }
          - { itself: true }
    values:
      label: { SCGM: SGM }
    rules:
      - id: legacy-numbered-label
        bids: label-{label:4|5|6|7|8|9|10|11|12}_{kind:dseg|probseg}.nii.gz
        to: '{kind}'
        values:
          kind: { dseg: mask }
        warn: Its label is a number, and the standard labels were renumbered from 4 up. Check what it means.

      - id: legacy-binary-label
        bids: label-{label}_dseg.nii.gz
        to: mask

      - # BIDS allows an atlas only in the name of a segmentation; on a mask it stays a field.
        fields: { atlas: Atlas }
        captures:
          kind: [dseg, dparc]
          format: [nii.gz, nii, label.gii, dlabel.nii]
        rules:
          - id: legacy-probabilities
            bids: '[label-{label}]_probseg.nii.gz'
            to: probseg

          - id: legacy-freesurfer-labels
            bids: desc-{desc:aseg|aparcaseg}_dseg.nii.gz
            to: dseg
            labels: freesurfer

          # What the numbers mean where there is no table depends on who wrote them, and when.
          - id: legacy-fmriprep-labels
            bids: '{kind}.{format}'
            described:
              PipelineDescription.Name: '{tool:fMRIPrep|fmriprep|FMRIPREP|sMRIPrep|smriprep|QSIPrep|qsiprep}'
            to: dseg

          - id: legacy-mixed-labels
            bids: '{kind}.{format}'
            described: &released { BIDSVersion: '1.{minor:4|5|6|7|8|9|10|11}[.*]' }
            beside: &draft-files
              - /labels.tsv
              - /sub-*/**/*_labels.tsv
              - /sub-*/**/*_dparc.*
              - /sub-*/**/*_wm.surf.gii
              - /sub-*/**/*_label-*_dseg.nii.gz
            to: dseg
            labels: { default: bids-tissues }

          - id: legacy-draft-labels
            bids: '{kind}.{format}'
            beside: *draft-files
            to: dseg
            labels: { default: bids-draft }

          - id: legacy-standard-labels
            bids: '{kind}.{format}'
            described: *released
            to: dseg
            labels: { default: bids }

          # 1 to 3 mean the same in every generation.
          - id: legacy-labels
            bids: '{kind}.{format}'
            to: dseg
            labels: { default: bids-tissues }
            edit: &unsure
              columns:
                values:
                  mapping: { 4: n/a, 5: n/a, 6: n/a, 7: n/a, 8: n/a, 9: n/a, 10: n/a, 11: n/a, 12: n/a }

      - id: legacy-mask
        bids: mask.nii.gz
        to: mask

      - id: legacy-transform
        bids: xfm.{format:h5|mat|txt|lta|tfm|nii.gz|nii}
        to: xfm
        sidecar: { SpatialReference: null }

      - sidecar: { SpatialReference: null }
        rules:
          - id: legacy-other
            bids: '{suffix}.{format:surf.gii|shape.gii|func.gii|dscalar.nii|dtseries.nii}'
            to: '{suffix}'
            values:
              suffix: { wm: white }

          - id: legacy-table
            bids: '{suffix:regressors|timeseries|stats|events|beh|scans}.tsv'
            to: '{suffix}'
            values:
              suffix: { regressors: timeseries }

      - id: legacy-recording
        bids: '{suffix:physio|stim}.tsv.gz'
        to: '{suffix}'
        sidecar: { SpatialReference: null }

      - id: legacy-brain
        bids: desc-{desc:brain}_{suffix}.nii.gz
        to: '{suffix}'
        sidecar: { SkullStripped: { assume: true } }

      - id: legacy-image
        bids: '{suffix}.nii.gz'
        to: '{suffix}'
        sidecar: { SkullStripped: { assume: false } }

  # The draft's standard labels differ from today's from 4 up, and its 4 is gone.
  - id: legacy-draft-table
    bids: [labels.tsv, '{kind:dseg|dparc}_labels.tsv']
    describes: dseg
    edit:
      columns:
        rename: { abbr: abbreviation }
        values:
          mapping: { 4: n/a, 5: 4, 6: 5, 7: 6, 8: 7, 9: 8, 10: 9, 11: 10, 12: 11 }
          abbreviation: { SCGM: SGM }

  - { id: legacy-label-table, bids: dseg.tsv, described: *released, describes: dseg }
  - { id: legacy-undated-table, bids: dseg.tsv, describes: dseg, edit: *unsure }
  - { id: legacy-sidecar, bids: '{suffix}[.{kind:dtseries|dscalar|dlabel}].json', describes: '{suffix}' }

  - id: legacy-rest
    match: ['sub-{sub}/**', '**']
    keep: No BIDS name
