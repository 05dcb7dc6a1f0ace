"""What four channels allow: the `tracked` method's rendering, told every wave's true direction and power.

Powers are known for each band of half an ERB over three frames. The oracle also knows how the
microphone answers each direction, but not its noise or mismatch. It does not know the waves' phases,
which is all that is left to get wrong.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

import study
from hrtf import HrirSet, harmonics
from scenes import Scene, tetrahedral_steering

EDGES = np.cumsum([0, *np.repeat([2, 3, 5, 9, 15, 30], 16)])


def render(scene: object, hrirs: HrirSet) -> np.ndarray:
    if not isinstance(scene, Scene):
        raise TypeError("the oracle needs a scene whose waves are known")
    directions = hrirs.directions[scene.measurements]
    spectra = study.analyse(scene.ambix(hrirs, 1))
    pooled = [
        np.add.reduceat(abs(study.analyse(signal[None])[..., 0]) ** 2, EDGES[:-1], 1)
        for signal in scene.signals
    ]
    powers = np.maximum(uniform_filter1d(np.stack(pooled, -1), 3, axis=0), 0) / np.diff(EDGES)[:, None]
    hrtfs, linear = study.transfer_functions(hrirs)
    if scene.recorded:
        steering = tetrahedral_steering(directions, study.FREQUENCIES)
    else:
        steering = np.repeat(harmonics(1, directions).T[None], len(study.FREQUENCIES), 0)
    ears = np.zeros((*spectra.shape[:2], 2), complex)
    for band, (low, high) in enumerate(zip(EDGES, EDGES[1:], strict=False)):
        # Microphones and ears as one vector, so that one product gives every covariance.
        both = np.concatenate(
            [steering[low:high], hrtfs[scene.measurements, :, low:high].transpose(2, 1, 0)], 1
        )
        joint = np.tensordot(powers[:, band], np.einsum("fik,fjk->kfij", both, both.conj()), 1)
        floor = 1e-4 * np.einsum("...ii", joint[..., :4, :4]).real + 1e-20
        inverse = np.linalg.inv(joint[..., :4, :4] + floor[..., None, None] * np.eye(4))
        best = joint[..., 4:, :4] @ inverse
        error = joint[..., 4:, 4:] - best @ joint[..., :4, 4:]
        heard = spectra[:, low:high, :, None]
        estimate = best @ heard
        # Where little can be predicted, MagLS supplies a signal for the mix to shape.
        doubt = np.einsum("...ii", error).real / (np.einsum("...ii", joint[..., 4:, 4:]).real + 1e-20)
        played = estimate + abs(doubt[..., None, None]) * ((linear[low:high] * study.N3D) @ heard - estimate)
        have = np.sum(played @ study.adjoint(played), 1)
        want = np.sum(estimate @ study.adjoint(estimate) + error, 1)
        mix = study.covariance_match(have, want) if study.FREQUENCIES[low] < 3700 else np.eye(2)
        reached = np.einsum("...ii->...i", mix @ have @ study.adjoint(mix)).real
        gains = np.sqrt(abs(np.einsum("...ii->...i", want)) / (abs(reached) + 1e-20))
        ears[:, low:high] = ((gains[..., None] * mix)[:, None] @ played)[..., 0]
    return study.synthesise(ears)
