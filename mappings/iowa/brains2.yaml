# BRAINS2: deriv/b2 becomes derivatives/brains2.
version: 1
datasets:
  brains2:
    name: BRAINS2
    description: AC-PC aligned scans and the regions that BRAINS2's neural network found in them.
    generatedBy: { Name: BRAINS2 }
rules:
  - under: deriv/b2/{sub}/{ses}[/10_AUTO.v020[GE]]
    dataset: brains2
    entities: { space: ACPC }
    sidecar:
      SpatialReference: { file: b2-scan, where: { weighting: T1 } }
    rules:
      - id: b2-scratch
        match: delete/**
        skip: BRAINS2's intermediate files

      - id: b2-scan
        match: '{ses}_{weighting:T1|T2}.nii.gz'
        to: desc-preproc_{weighting}w
        sidecar:
          Description: The {weighting}-weighted scan, AC-PC aligned by BRAINS2.
          SkullStripped: { assume: false }
          Sources: { file: raw-anat, where: { scan: '{weighting}w' } }

      # The scale of these is not documented, so the voxels must show that they are probabilities.
      - id: b2-probability
        match: ANNCutOut{side:l|r}_{region}AutoSeg.nii.gz
        to: seg-ANN_label-{side}{region}_probseg
        check: voxels
        values:
          side: { l: Left, r: Right }
          region:
            caudate: Caudate
            hippo: Hippocampus
            putamen: Putamen
            thalamus: Thalamus
            ant_crbl: AnteriorCerebellum
            corpus_crbl: CorpusCerebellum
            infpost_crbl: InferiorPosteriorCerebellum
            suppost_crbl: SuperiorPosteriorCerebellum
        sidecar:
          Description: Probability of {label}, from BRAINS2's neural network.
          Sources: { file: b2-scan, where: { weighting: T1 } }

      - id: b2-mask
        match: '**.mask'
        keep: BRAINS2's own mask format

  - id: b2-rest
    match: ['deriv/b2/{sub}/**', deriv/b2/*]
    keep: Tissue class images, transforms, measurements and inputs in BRAINS2's own formats
