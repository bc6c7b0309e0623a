# BRAINS2: deriv/b2 becomes derivatives/brains2.
version: 1
datasets:
  brains2:
    name: BRAINS2
    description: AC-PC aligned scans and the regions that BRAINS2's neural network found in them.
    generatedBy: { Name: BRAINS2 }
descriptions:
  ANN: Found by BRAINS2's artificial neural network
  manual: Edited by hand
rules:
  - under: deriv[atives]/b2/{sub}/{ses}[/10_AUTO.v020[GE]]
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

      - id: b2-probability
        match: ANNCutOut{side:l|r}_{region}AutoSeg.nii.gz
        to: seg-ANN_label-{side}{region}_probseg
        values: &regions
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

      - convert: octree
        grid: { file: b2-scan, where: { weighting: T1 } }
        sidecar:
          Sources: { file: b2-scan, where: { weighting: T1 } }
        rules:
          - id: b2-region-mask
            match: ANNThresh{side:l|r}_{region}AutoSeg.mask
            to: label-{side}{region}_desc-ANN_mask
            values: *regions
            sidecar:
              Description: Mask of {label}, from the thresholded output of BRAINS2's neural network.

          - id: b2-mask
            match: '{ses}_{region:brain_cut|cortex}.mask'
            to: label-{region}_mask
            values:
              region: { brain_cut: brain }
            sidecar:
              Description: BRAINS2's mask of the {label}.

          - id: b2-trimmed-mask
            match: '{ses}_brain_cut[_]trm.mask'
            to: label-brain_desc-manual_mask
            sidecar:
              Description: BRAINS2's mask of the brain, trimmed by hand.

  - id: b2-rest
    match: ['deriv[atives]/b2/{sub}/**', 'deriv[atives]/b2/*']
    keep: Tissue class images, transforms, measurements and inputs in BRAINS2's own formats
