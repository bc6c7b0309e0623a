"""`write DIR` lays out nibabel's AFNI samples and a run that it splits; `compare DIR` prints the conversions that it reads otherwise."""
import json
import shutil
import sys
from pathlib import Path

import nibabel as nb
import numpy as np

command, folder = sys.argv[1], Path(sys.argv[2])
samples, archive = Path(nb.__file__).parent / "tests/data", folder / "archive"
AFNI = {"series": "example4d+orig", "scaled": "scaled+tlrc"}
SPLIT = {"single": "nii", "compressed": "nii.gz", "paired": "img"}

if command == "write":
    for sub in [*AFNI, *SPLIT]:
        (archive / sub).mkdir(parents=True)
    for sub, stem in AFNI.items():
        for sample in samples.glob(f"{stem}.*"):
            shutil.copy(sample, archive / sub)
    for sub, extension in SPLIT.items():
        for number, volume in enumerate(nb.four_to_three(nb.load(samples / "functional.nii")), 1):
            # Each volume gets a scale of its own.
            image = nb.Nifti1Image(volume.get_fdata(), volume.affine, dtype="i2")
            image.header.set_xyzt_units("mm", "sec")
            image.header["pixdim"][4] = 2
            nb.save(image, archive / sub / f"v{number}.{extension}")
else:
    old = {sub: nb.load(archive / sub / f"{stem}.HEAD") for sub, stem in AFNI.items()}
    for sub, extension in SPLIT.items():
        old[sub] = nb.concat_images([nb.load(archive / sub / f"v{number}.{extension}") for number in range(1, 21)])
    differing = []
    for sub, image in old.items():
        new = nb.load(next((folder / "bids" / f"sub-{sub}").glob("*/*.nii.gz")))
        if not (np.allclose(image.affine, new.affine, atol=1e-4)
                and np.allclose(image.get_fdata().squeeze(), new.get_fdata(), rtol=1e-6, atol=0)):
            differing.append(sub)
    print(json.dumps({"compared": len(old), "differing": differing}))
