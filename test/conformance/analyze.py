"""`write DIR` has nibabel write Analyze pairs of a real brain; `compare DIR` prints those whose conversion it reads otherwise."""
import itertools
import json
import sys
from pathlib import Path

import nibabel as nb
import numpy as np
from scipy.io import loadmat, savemat

command, folder = sys.argv[1], Path(sys.argv[2])

if command == "write":
    brain = np.asarray(nb.load("/usr/share/mricron/templates/ch2.nii.gz").dataobj)[::6, ::7, ::8]
    oblique = nb.affines.from_matvec(nb.eulerangles.euler2mat(0.1, 0.2, 0.3) @ np.diag([-6, 7, 8]), [80, -90, -70])
    cases = itertools.product("<>", ["u1", "i2", "f8"], ["none", "origin", "v4", "v5", "v7", "M"])
    for number, (order, dtype, mat) in enumerate(cases):
        header = nb.Spm2AnalyzeHeader(endianness=order)
        header.set_data_dtype(dtype)
        image = nb.Spm2AnalyzeImage(np.roll(brain, number) * 0.37, oblique, header)
        image.header["origin"][:3] = [9, 12, 7] if mat == "origin" else 0
        stem = folder / "archive" / str(number) / "t1"
        stem.parent.mkdir(parents=True)
        nb.save(image, f"{stem}.hdr")
        matrices = {name: loadmat(f"{stem}.mat")[name] for name in (["M"] if mat == "M" else ["M", "mat"])}
        if mat in ("none", "origin"):
            Path(f"{stem}.mat").unlink()
        elif mat != "v4":
            savemat(f"{stem}.mat", matrices, do_compression=mat == "v7")
else:
    differing, sources = [], sorted((folder / "archive").glob("*/t1.hdr"))
    for source in sources:
        sub = f"sub-{source.parent.name}"
        old, new = nb.load(source), nb.load(folder / "bids" / sub / "anat" / f"{sub}_T1w.nii.gz")
        if not (np.allclose(old.affine, new.affine, atol=1e-4) and np.allclose(old.affine, new.get_qform(), atol=1e-3)
                and np.array_equal(old.get_fdata(), new.get_fdata())):
            differing.append(sub)
    print(json.dumps({"compared": len(sources), "differing": differing}))
