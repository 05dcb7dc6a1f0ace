"""Test scenes: plane waves from measured HRIR directions, so the true ear signals are known."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, fftconvolve, lfilter, sosfilt
from scipy.special import spherical_jn

from hrtf import RATE, HrirSet, convolve, fibonacci_sphere, harmonics, unit

LENGTH = 4 * RATE
CAPSULES = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
KR_PER_HZ = 2 * np.pi * 0.0147 / 343
Waves = list[tuple[np.ndarray, np.ndarray]]  # (direction, signal)


@dataclass
class Scene:
    name: str
    measurements: np.ndarray  # index into the HRIR set, one for each signal
    signals: np.ndarray
    still: bool = False  # nothing moves, so the ears hear `signals` through fixed filters
    recorded: bool = False  # first order comes from a tetrahedral microphone, not a panner

    def ambix(self, hrirs: HrirSet, order: int) -> np.ndarray:
        """Directions are half a degree off the HRIR grid, so snapping to it is not exact."""
        rng = np.random.default_rng(len(self.signals))
        directions = hrirs.directions[self.measurements]
        directions = directions + rng.normal(0, np.radians(0.35), directions.shape)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        if self.recorded and order == 1:
            return _tetrahedral_microphone(directions, self.signals, rng)
        return harmonics(order, directions).T @ self.signals

    def ears(self, hrirs: HrirSet) -> np.ndarray:
        return convolve(self.signals, hrirs.responses[self.measurements])


def build(hrirs: HrirSet, dry_folder: Path, seed: int) -> list[Scene]:
    """The seed picks every direction, sound and room."""
    rng = np.random.default_rng(seed)
    dry = [soundfile.read(path)[0] for path in sorted(dry_folder.glob("*.wav"))]

    def sounds(count: int) -> list[np.ndarray]:
        order = np.resize(rng.permutation(len(dry)), count)
        return [_level(np.resize(np.roll(dry[i], rng.integers(len(dry[i]))), LENGTH)) for i in order]

    def placed(count: int, max_elevation: float = 50.0) -> Waves:
        azimuth = rng.uniform(0, 360) + (np.arange(count) + rng.uniform(0, 0.6, count)) * 360 / count
        elevation = rng.uniform(-0.5, 1, count) * max_elevation
        return list(zip(unit(azimuth, elevation), sounds(count)))

    def scene(name: str, waves: Waves, **kind: bool) -> Scene:
        directions, signals = map(np.array, zip(*waves))
        return Scene(name, hrirs.nearest(directions), signals, **kind)

    noise_field = [(d, _pink(rng) / 12) for d in fibonacci_sphere(144)]
    return [
        scene("one", placed(1), still=True),
        scene("two", placed(2), still=True),
        scene("four-flat", placed(4, max_elevation=0), still=True),
        scene("six", placed(6), still=True),
        scene("moving", _orbit(sounds(1)[0], rng) + placed(2)),
        scene("jumping", _jumps(sounds(1)[0], rng) + placed(2)),
        scene("room", [wave for source in placed(2) for wave in _room(*source, rng)]),
        scene("microphone", [w for s in placed(3) for w in _room(*s, rng, wet=0.25)], recorded=True),
        scene("in-noise", placed(2) + [(d, s * 0.5) for d, s in noise_field]),
        scene("diffuse", noise_field),
    ]


def click_in_scene(hrirs: HrirSet, seed: int) -> tuple[Scene, np.ndarray]:
    """Clicks over three steady noises 50 dB below their peak, and the click times."""
    rng = np.random.default_rng(seed)
    times = np.arange(1, 15) * 12_000 + rng.integers(2048, size=14)
    clicks = np.zeros(LENGTH)
    clicks[times] = 0.9
    signals = np.array([clicks] + [_pink(rng) * 0.033 for _ in range(3)])
    directions = unit(rng.uniform(0, 360) + np.arange(4) * 90.0, rng.uniform(-20, 40, 4))
    return Scene("clicks", hrirs.nearest(directions), signals), times


def _level(signal: np.ndarray) -> np.ndarray:
    return signal * 0.05 / np.std(signal)


def _pink(rng: np.random.Generator) -> np.ndarray:
    spectrum = np.fft.rfft(rng.standard_normal(LENGTH))
    return _level(np.fft.irfft(spectrum / np.sqrt(np.maximum(np.arange(len(spectrum)), 200))))


def _orbit(sound: np.ndarray, rng: np.random.Generator) -> Waves:
    """One lap around the head, as overlapping slices from fixed directions."""
    steps, start = 120, rng.uniform(0, 360)
    position = np.linspace(0, steps, LENGTH)
    return [
        (unit(start + i * 360 / steps, 10.0), sound * np.maximum(0, 1 - np.abs(position - i)))
        for i in range(steps + 1)
    ]


def _jumps(sound: np.ndarray, rng: np.random.Generator) -> Waves:
    """A new direction every 100 ms, so remembering directions does not pay."""
    position = np.linspace(0, 40, LENGTH)
    gates = [np.clip(20 * (0.525 - np.abs(position - i)), 0, 1) for i in range(41)]
    return [(unit(rng.uniform(0, 360), rng.uniform(-30, 50)), sound * gate) for gate in gates]


def _room(direction: np.ndarray, sound: np.ndarray, rng: np.random.Generator, wet: float = 1.0) -> Waves:
    """The direct sound, and `wet` times its energy in twelve reflections and a 0.8 s tail."""
    waves = [(direction, sound)]
    dulled = lfilter([0.6], [1, -0.4], sound)
    for delay in rng.integers(RATE // 200, RATE // 20, 12):
        arrival = unit(rng.uniform(0, 360), rng.uniform(-35, 60))
        waves.append((arrival, np.pad(dulled, (delay, 0))[:LENGTH] * np.sqrt(wet / 24)))
    time = np.arange(int(0.7 * RATE)) / RATE
    envelope = 10 ** (-3 * time / 0.8) * np.clip((time - 0.02) / 0.03, 0, 1)
    air = butter(1, 7000, fs=RATE, output="sos")
    for arrival in fibonacci_sphere(48):
        tail = rng.standard_normal(len(time)) * envelope
        tail = sosfilt(air, tail * np.sqrt(wet / 96 / np.sum(tail**2)))
        waves.append((arrival, fftconvolve(sound, tail)[:LENGTH]))
    return waves


def tetrahedral_steering(directions: np.ndarray, frequencies_hz: np.ndarray) -> np.ndarray:
    """A perfectly matched microphone's answer to plane waves, shaped [frequency, channel, wave]."""
    capsules = np.stack([_capsule_responses(facing, frequencies_hz) for facing in directions @ CAPSULES.T])
    return np.stack([_to_ambix(wave, frequencies_hz) for wave in capsules]).T


def _tetrahedral_microphone(
    directions: np.ndarray, signals: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Four cardioids 14.7 mm from the centre, matched to 0.3 dB, with self-noise and Gerzon's filters."""
    frequencies_hz = np.fft.rfftfreq(LENGTH, 1 / RATE)
    spectra = np.fft.rfft(rng.standard_normal((4, LENGTH)) * 1e-4)
    for facing, signal in zip(directions @ CAPSULES.T, signals, strict=True):
        spectra += _capsule_responses(facing, frequencies_hz) * np.fft.rfft(signal)
    spectra *= 10 ** (rng.normal(0, 0.3, (4, 1)) / 20)
    return np.fft.irfft(_to_ambix(spectra, frequencies_hz))


def _capsule_responses(facing: np.ndarray, frequencies_hz: np.ndarray) -> np.ndarray:
    return (1 + facing[:, None]) / 2 * np.exp(1j * KR_PER_HZ * frequencies_hz * facing[:, None])


def _to_ambix(capsules: np.ndarray, frequencies_hz: np.ndarray) -> np.ndarray:
    j0, j1, j2 = (spherical_jn(n, KR_PER_HZ * frequencies_hz) for n in range(3))
    response = np.array([j0 + 1j * j1] + [j0 + 3j * j1 - 2 * j2] * 3)
    ambix = harmonics(1, CAPSULES).T @ capsules * np.array([[0.5], [1.5], [1.5], [1.5]])
    return ambix * response.conj() / np.maximum(np.abs(response), 0.7) ** 2
