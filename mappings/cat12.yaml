version: 1
layout:
  description: CAT12 and its forerunner VBM8, with or without their subfolders
  package: true
  signs:
    - { name: CAT12, match: ['[report/]cat_*.xml', 'mri/{prefix:mwp1|p0}*.nii.gz'] }
    - { name: VBM8, match: 'p*_seg8.txt' }
include: [common/package.yaml]
datasets:
  cat12:
    name: CAT12
    description: Tissue maps, normalised scans and cortical surfaces from CAT12 or VBM8.
    generatedBy: { Name: CAT12, CodeURL: 'https://github.com/ChristianGaser/cat12' }
descriptions:
  local: Corrected for its bias field, and normalised in intensity locally
  nonlinear: Modulated by the non-linear part of the warp alone
terms:
  tissue: p{tissue:1|2|3|4|5|6|7}
rules:
  # The longitudinal pipeline aligns each visit to the subject's average, which it leaves with the first.
  - id: cat-aligned
    match: r{x}.nii.gz
    when: ['[report/]cat_r{x}.xml', 'mri/mwp1r{x}.nii.gz']
    input: '{x}.nii.gz'
    lost: {}
    assume: { scan: T1w }
    dataset: cat12
    to: space-individual_{scan}
    ifTaken: keep
    sidecar:
      SpatialReference: { itself: true }

  - id: cat-average
    match: '[{folder:mri|surf|label|report}/]*avg_*'
    when: ['[report/]cat_r*.xml', mri/mwp1r*]
    keep: The average of a subject's visits, which is of no one session

  - dataset: cat12
    input: '{x}.nii.gz'
    lost: {}
    assume: { scan: T1w }
    ifTaken: desc-{x}
    # A prefix alone says too little.
    when:
      - '[report/]cat_{x}.xml'
      - p{x}_seg8.txt
      - mri/p0{x}.nii.gz
      - mri/mwp1{x}.nii.gz
    # Where it has its subfolders, what lies beside the scan is SPM's.
    unless:
      - { has: { folder: null }, beside: 'report/cat_{x}.xml' }
      - { has: { folder: null }, beside: 'mri/mwp1{x}.nii.gz' }
    values:
      tissue: { 1: GM, 2: WM, 3: CSF, 4: B, 5: ST, 6: BG, 7: WMH }
      part: { 0: nonlinear }
      smoothing: { s: smoothed }
      local: { i: local }
      hemi: { lh: L, rh: R }
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - id: cat-tissue
        match: '[{folder:mri}/]{@tissue}{x}.nii.gz'
        to: label-{tissue}_probseg

      - id: cat-imported
        match: '[{folder:mri}/]r{@tissue}{x}[_{moved:rigid|affine}].nii.gz'
        when: { gives: { moved: rigid } }
        to: space-{moved}_label-{tissue}_probseg

      - id: cat-corrected
        match: ['[{folder:mri}/]m{local:i}{x}.nii.gz', '[{folder:mri}/]m{x}.nii.gz']
        to: desc-preproc[+{local}]_{scan}

      - id: cat-surface
        match: '[{folder:surf}/]{hemi:lh|rh}.{surface:central|pial|white|sphere}.{x}.gii'
        to: '{surface}.surf.gii'
        values:
          surface: { central: midthickness }

      - id: cat-thickness
        match: '[{folder:surf}/]{hemi:lh|rh}.thickness.{x}'
        to: thickness
        convert: curv

      # The template changed between releases, and the names did not. In VBM8, an r after the w means DARTEL.
      - when:
          - beside: '[report/]cat_{x}.xml'
            line: '**templates_MNI152NLin2009cAsym**Template_0_GS.nii**'
            gives: { template: MNI152NLin2009cAsym }
          - {
              beside: '[report/]cat_{x}.xml',
              line: '**Template_*_IXI555_MNI152**',
              gives: { template: IXI555 },
            }
          - { has: { dartel: r }, gives: { usual: IXI550 } }
          - { gives: { usual: template } }
        assume: { template: '{usual}' }
        rules:
          - id: cat-warped-tissue
            match: '[{folder:mri}/][{smoothing:s}]w[{dartel:r}]{@tissue}{x}.nii.gz'
            to: space-{template}_label-{tissue}_desc-{smoothing}_probseg

          - id: cat-modulated
            match: '[{folder:mri}/][{smoothing:s}[{width}]]m[{part:0}]w[{dartel:r}]{@tissue}{x}.nii.gz'
            captures: { width: digits }
            to: space-{template}_label-{tissue}_desc-[{part}][{smoothing}[{width}]]_modulated

          - id: cat-warped-head
            match: wm{x}.nii.gz
            when: p{x}_seg8.txt
            to: space-{template}_desc-preproc_{scan}

          - id: cat-warped
            match:
              [
                'wm{dartel:r}{x}.nii.gz',
                '[{folder:mri}/]wm{local:i}{x}.nii.gz',
                '[{folder:mri}/]wm{x}.nii.gz',
              ]
            to: space-{template}_desc-preproc[+{local}]_{scan}
            sidecar: { SkullStripped: true }

          - id: cat-jacobian
            match: ['[{folder:mri}/]wj_{x}.nii.gz', 'jac_w[{dartel:r}]p1{x}.nii.gz']
            to: space-{template}_jacobian

          - sidecar:
              {
                Description: "A deformation field in SPM's form, which holds coordinates in mm and no displacements.",
              }
            rules:
              - id: cat-warp
                match: ['y_{dartel:r}{x}.nii.gz', '[{folder:mri}/]y_{x}.nii.gz']
                to: from-[{space}+]{scan}_to-{template}_mode-image_xfm
              - id: cat-warp-back
                match: ['iy_{dartel:r}{x}.nii.gz', '[{folder:mri}/]iy_{x}.nii.gz']
                to: from-{template}_to-[{space}+]{scan}_mode-image_xfm

      - id: cat-mixture
        match: '[{folder:mri}/][w][r]p0{x}.nii.gz'
        keep: Its values are tissues and their mixtures, and so no labels

  - id: cat-rest
    match: '{folder:mri|mri_atlas|surf|label|report|err}/*'
    when: [report/cat_*.xml, mri/mwp1*, mri/p0*]
    keep: Reports, regional values and other results with no BIDS name

  - id: cat-loose
    match: ['p{x}_seg8.txt', '{x}_seg8.mat', 'cat{kind:_|log_|report_|reportj_|ROI_|ROIs_}{x}.*']
    when: ['p{x}_seg8.txt', 'cat_{x}.xml']
    keep: Reports and parameters
