# The scripts glue fixed endings to any prefix. No file names the template or the input.
version: 1
layout:
  description: antsCorticalThickness, antsBrainExtraction and antsRegistrationSyN
  package: true
  signs:
    - name: ANTs
      match:
        [
          '*{ending:BrainExtractionMask|BrainExtractionBrain|BrainSegmentation|CorticalThickness}.nii.gz',
          '*0GenericAffine.mat',
        ]
include: [common/package.yaml]
datasets:
  ants:
    name: ANTs
    description: Extracted brains, tissue maps, cortical thickness and registrations.
    generatedBy: { Name: ANTs, CodeURL: 'https://github.com/ANTsX/ANTs' }
asks:
  fixed: To which image did antsRegistrationSyN register? Give a BIDS name such as MNI152NLin2009cAsym, or a label of your own.
descriptions:
  N4: Corrected for its bias field
  affine: The linear part of a transform
  warp: The non-linear part of a transform
terms:
  prefix: '[{x}][_]'
rules:
  - dataset: ants
    input: ['{x}.nii.gz', '../{x}.nii.gz']
    lost: {}
    assume: { scan: T1w }
    ifTaken: keep
    values:
      form: { GenericAffine: affine, Warp: warp }
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - { id: ants-mask, match: '{@prefix}BrainExtractionMask.nii.gz', to: label-brain_mask }
      - { id: ants-corrected, match: '{@prefix}BrainSegmentation0N4.nii.gz', to: 'desc-N4_{scan}' }
      - { id: ants-thickness, match: '{@prefix}CorticalThickness.nii.gz', to: corticalthickness }

      - sidecar: { SkullStripped: true }
        rules:
          - { id: ants-brain, match: '{@prefix}BrainExtractionBrain.nii.gz', to: 'desc-brain_{scan}' }
          - {
              id: ants-corrected-brain,
              match: '{@prefix}ExtractedBrain0N4.nii.gz',
              to: 'desc-N4+brain_{scan}',
            }

      # The thickness needs the first four priors in this order. Any others, and those of plain Atropos, are the user's.
      - when: ['{@prefix}CorticalThickness.nii.gz', '{@prefix}ACTStage1Complete.txt']
        rules:
          - id: ants-tissue
            match: '{@prefix}BrainSegmentationPosteriors[0]{class:1|2|3|4}.nii.gz'
            to: seg-atropos_label-{class}_probseg
            values:
              class: { 1: CSF, 2: CGM, 3: WM, 4: SGM }
          - id: ants-tissue-labels
            match: '{@prefix}BrainSegmentation.nii.gz'
            to: seg-atropos_dseg
            labels:
              names: { 1: Cerebrospinal fluid, 2: Cortical gray matter, 3: White matter, 4: Deep gray matter }

      - id: ants-class
        match: '{@prefix}[Brain]SegmentationPosteriors[0]{class}.nii.gz'
        captures: { class: digits }
        to: seg-atropos_label-class{class}_probseg

      - { id: ants-classes, match: '{@prefix}BrainSegmentation.nii.gz', to: seg-atroposClasses_dseg }

      - assume: { template: template }
        rules:
          - id: ants-normalised
            match: '{@prefix}BrainNormalizedToTemplate.nii.gz'
            to: space-{template}_desc-brain_{scan}
            sidecar: { SkullStripped: true }

          - id: ants-normalised-thickness
            match: '{@prefix}CorticalThicknessNormalizedToTemplate.nii.gz'
            to: space-{template}_corticalthickness

          - id: ants-jacobian
            match: '{@prefix}SubjectToTemplateLogJacobian.nii.gz'
            to: space-{template}_desc-log_jacobian

          - sidecar: &half { Description: 'One half of a transform, for antsApplyTransforms.' }
            rules:
              - id: ants-to-template
                match:
                  [
                    '{@prefix}SubjectToTemplate1{form:Warp}.nii.gz',
                    '{@prefix}SubjectToTemplate0{form:GenericAffine}.mat',
                  ]
                to: from-{scan}_to-{template}_mode-image_desc-{form}_xfm
              - id: ants-from-template
                match:
                  [
                    '{@prefix}TemplateToSubject0{form:Warp}.nii.gz',
                    '{@prefix}TemplateToSubject1{form:GenericAffine}.mat',
                  ]
                to: from-{template}_to-{scan}_mode-image_desc-{form}_xfm

      - id: ants-rest
        match:
          - '{@prefix}{ending:BrainExtractionPrior|BrainSegmentation|CorticalThickness|RegistrationTemplate|SubjectToTemplate|TemplateToSubject|ACTStage|brainvols}*'
          - '{@prefix}InverseWarped.nii.gz'
        keep: Templates, pictures, logs and intermediate files of ANTs

      # Nothing says which image was fixed, so it need not be a template.
      - when: '{@prefix}0GenericAffine.mat'
        assume: { fixed: fixed }
        rules:
          - id: ants-warped
            match: '{@prefix}Warped.nii.gz'
            to: space-{fixed}_desc-warped_{scan}
            sidecar: { SkullStripped: { assume: false } }

          - id: ants-transform
            match: ['{@prefix}1{form:Warp}.nii.gz', '{@prefix}0{form:GenericAffine}.mat']
            to: from-{scan}_to-{fixed}_mode-image_desc-{form}_xfm
            sidecar: *half

          - id: ants-transform-back
            match: '{@prefix}1InverseWarp.nii.gz'
            to: from-{fixed}_to-{scan}_mode-image_desc-warp_xfm
            sidecar: *half
