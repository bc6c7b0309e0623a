# BRAINSAutoWorkup: each deriv/baw/<experiment>_Results becomes derivatives/baw-<experiment>.
version: 1
datasets:
  baw:
    path: derivatives/baw-{experiment}
    name: BRAINSAutoWorkup {experiment}
    description: Tissue probabilities, label maps and atlas priors, all on the grid of the AC-PC aligned average T1w.
    generatedBy: { Name: BRAINSAutoWorkup, CodeURL: 'https://github.com/BRAINSia/BRAINSTools' }
atlases:
  HDAtlas20:
    Name: HDAtlas20 (2015)
    Description: The set of labelled brains that BRAINSAutoWorkup's joint label fusion combines.
  HNCMA:
    Name: HNCMA atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, hncma_atlas.
  WMPM2:
    Name: WMPM2 atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, template_WMPM2_labels.
  NAC:
    Name: NAC atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, template_nac_labels.
descriptions:
  cropped: AC-PC aligned and cropped, before bias correction
  landmark: Estimated from landmarks alone
  prior: Warped from the reference atlas, not measured in the subject
rules:
  - id: baw-cache
    match: deriv/baw/*_CACHE/**
    skip: Nipype's working cache

  - under: deriv/baw/{experiment}_Results/{project}/{sub}/{ses}
    dataset: baw
    entities: { space: ACPC }
    sidecar:
      SpatialReference: { file: baw-t1 }
      Sources: { file: baw-t1 }
    rules:
      - under: TissueClassify
        rules:
          - id: baw-t1
            match: t1_average_BRAINSABC.nii.gz
            to: desc-preproc_T1w
            sidecar:
              Description: Bias-corrected average of the session's T1-weighted scans.
              SkullStripped: false
              Sources: { file: raw-anat, where: { scan: T1w } }

          - id: baw-average
            match: '{weighting:t2|pd|fl}_average_BRAINSABC.nii.gz'
            to: desc-preproc_{weighting}
            values:
              weighting: { t2: T2w, pd: PDw, fl: FLAIR }
            sidecar:
              Description: Bias-corrected average of the session's {suffix} scans.
              SkullStripped: false
              Sources: { file: raw-anat, where: { suffix: '{suffix}' } }

          - id: baw-posterior
            match: POSTERIOR_{tissue}.nii.gz
            to: seg-BRAINSABC_label-{tissue}_probseg
            captures: { tissue: word }
            values:
              tissue: { SURFGM: CGM }
            sidecar:
              Description: BRAINSABC's posterior probability of the class {tissue}.

          - id: baw-tissue-labels
            match: ['complete_{extent:brain}labels_seg.nii.gz', 'fixed_{extent:head}labels_seg.nii.gz']
            to: seg-{extent}labels_dseg
            labels: { table: brainsabc }
            sidecar:
              Description: BRAINSABC's tissue classes for the {extent}.

      - under: ACCUMULATED_POSTERIORS
        sidecar:
          Description: Sum of the posterior probabilities that make up {label}.
        rules:
          - id: baw-total-gm
            match: POSTERIOR_GM_TOTAL.nii.gz
            to: seg-total_label-GM_probseg
            sidecar:
              Sources:
                { files: baw-posterior, where: { tissue: [SURFGM, BASAL, THALAMUS, HIPPOCAMPUS, CRBLGM] } }

          - id: baw-total-wm
            match: POSTERIOR_WM_TOTAL.nii.gz
            to: seg-total_label-WM_probseg
            sidecar:
              Sources: { files: baw-posterior, where: { tissue: [WM, CRBLWM] } }

          - id: baw-total-background
            match: POSTERIOR_BACKGROUND_TOTAL.nii.gz
            to: seg-total_label-BG_probseg
            sidecar:
              Sources: { files: baw-posterior, where: { tissue: [AIR, NOTCSF, NOTGM, NOTVB, NOTWM] } }

          - id: baw-total
            match: POSTERIOR_{tissue:CSF|VB|GLOBUS}_TOTAL.nii.gz
            to: seg-total_label-{tissue}_probseg
            sidecar:
              Sources: { files: baw-posterior }

      - id: baw-cropped
        match: ACPCAlign/Cropped_BCD_ACPC_Aligned.nii.gz
        to: desc-cropped_T1w
        sidecar:
          Description: The T1-weighted scan, AC-PC aligned by BRAINSConstellationDetector and cropped.
          SkullStripped: false
          Sources: { file: raw-anat, where: { scan: T1w } }

      - # A transform lies in no one space.
        entities: { space: null }
        sidecar: { SpatialReference: null, Sources: null }
        rules:
          - id: baw-to-acpc
            match: ACPCAlign/BCD_Original2ACPC_transform.h5
            to: from-orig_to-ACPC_mode-image_xfm
          - id: baw-atlas-landmarks
            match: ACPCAlign/landmarkInitializer_atlas_to_subject_transform.h5
            to: from-BAWAtlas_to-ACPC_mode-image_desc-landmark_xfm
          - id: baw-atlas-warp
            match: TissueClassify/atlas_to_subject.h5
            to: from-BAWAtlas_to-ACPC_mode-image_xfm

      - under: JointFusion
        entities: { atlas: HDAtlas20 }
        rules:
          - id: baw-fusion
            match: JointFusion_HDAtlas20_2015_dustCleaned_label.nii.gz
            to: seg-dustCleaned_dseg
            labels: [{ file: allVol/labelVolume.csv }, { table: jointfusion }, { table: freesurfer }]
            sidecar:
              Description: Joint label fusion, with small islands of voxels removed.

          - id: baw-fusion-standard
            match: JointFusion_HDAtlas20_2015_fs_standard_label.nii.gz
            to: seg-fsStandard_dseg
            labels: [{ file: allVol/labelVolume.csv }, { table: jointfusion }, { table: freesurfer }]
            sidecar:
              Description: Joint label fusion, with its own labels merged into FreeSurfer's.
              Sources: { file: baw-fusion }

          - id: baw-fusion-lobes
            match: JointFusion_HDAtlas20_2015_lobe_label.nii.gz
            to: seg-lobe_dseg
            labels:
              - { file: lobeVol/labelVolume.csv }
              - { table: jointfusion-lobes }
              - { table: jointfusion }
              - { table: freesurfer }
            sidecar:
              Description: Joint label fusion, merged into lobes.
              Sources: { file: baw-fusion }

          # FileName is left out: it holds paths on the cluster.
          - id: baw-volumes
            match: allVol/labelVolume.csv
            to: seg-dustCleaned_stats
            columns: &volumes { index: LabelCode, name: LabelName, volume-mm3: Volume_mm3 }
            sidecar:
              SpatialReference: null
              Sources: { file: baw-fusion }
              volume-mm3: &volume { Description: Volume of the label, Units: mm^3 }

          - id: baw-lobe-volumes
            match: lobeVol/labelVolume.csv
            to: seg-lobe_stats
            columns: *volumes
            sidecar:
              SpatialReference: null
              Sources: { file: baw-fusion-lobes }
              volume-mm3: *volume

      - under: WarpedAtlas2Subject
        values:
          side: { l: Left, r: Right, left: Left, right: Right }
        sidecar:
          Sources: { files: [baw-t1, baw-atlas-warp] }
        rules:
          # The archive holds no names for these labels.
          - id: baw-atlas
            match: ['{name:hncma}_atlas.nii.gz', 'template_{name:WMPM2|nac}_labels.nii.gz']
            to: atlas-{name}_dseg
            values:
              name: { hncma: HNCMA, nac: NAC }
            sidecar:
              Description: The {atlas} atlas, warped to the subject.

          # BIDS allows hemi only on surfaces, so the side is part of the label.
          - id: baw-prior
            match: '{side:l|r}_{region:accumben|caudate|globus|hippocampus|putamen|thalamus}_ProbabilityMap.nii.gz'
            to: seg-prior_label-{side}{region}_probseg
            values:
              region:
                accumben: Accumbens
                caudate: Caudate
                globus: Globus
                hippocampus: Hippocampus
                putamen: Putamen
                thalamus: Thalamus
            sidecar:
              Description: The reference atlas's probability of {label}, warped to the subject.

          - id: baw-white-matter
            match: '{side:left|right}_hemisphere_wm.nii.gz'
            to: label-{side}WM_mask
            sidecar:
              Description: White matter of the {side} hemisphere.

          - id: baw-hemisphere
            match: template_{side:left|right}Hemisphere.nii.gz
            to: label-{side}Hemisphere_desc-prior_mask
            sidecar:
              Description: The reference atlas's {side} hemisphere, warped to the subject.

          - id: baw-region
            match: template_{region:headregion|ventricles}.nii.gz
            to: label-{region}_desc-prior_mask
            values:
              region: { headregion: head }
            sidecar:
              Description: The reference atlas's mask of the {label}, warped to the subject.

  - id: baw-rest
    match: ['deriv/baw/*_Results/*/{sub}/**', deriv/baw/**]
    keep: Landmarks, pictures for quality control, coordinate images and other results with no BIDS name
