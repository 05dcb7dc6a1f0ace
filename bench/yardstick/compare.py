"""Runs renderers of any order over scenes with known ear signals, and prints their errors."""

import argparse
import json
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

import cues
import hearing
from hrtf import RATE

DATA = Path(__file__).resolve().parents[3] / "shared/data"
DIGITS = {"colour": 2, "ild": 2, "ipd": 3, "itd": 0, "bam-q": 0, "gpsmq": 0}


@dataclass
class Trial:
    row: str  # trials of one row are averaged
    ambix: Callable[[int], np.ndarray]  # the scene at an order
    ears: np.ndarray
    sofa: Path
    options: str = ""  # added to each command, to say what the channels are


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    made.add_argument("--run", nargs=2, action="append", required=True, metavar=("NAME@ORDER", "COMMAND"))
    made.add_argument("--only", nargs="+", metavar="ROW")
    made.add_argument("--seed", type=int, nargs="+", default=[1], help="several give the mean")
    made.add_argument(
        "--data", type=Path, default=DATA, help="folder that holds sofa, dry, rooms and microphones"
    )
    made.add_argument("--models", action="store_true", help="add BAM-Q and GPSMq; see hearing.py")
    made.add_argument("--json", action="store_true")
    return made


def report(trials: Iterable[Trial], args: argparse.Namespace) -> None:
    errors: dict[str, dict[str, list[dict[str, float]]]] = {}
    for trial in trials:
        for name, template in args.run:
            sound = trial.ambix(int(name.partition("@")[2] or 1))
            ears = render(f"{template} {trial.options}", sound, trial.sofa)
            ears = cues.align(ears, trial.ears)
            found = cues.errors(ears, trial.ears) | (
                hearing.qualities(ears, trial.ears) if args.models else {}
            )
            errors.setdefault(trial.row, {}).setdefault(name, []).append(found)
    means = {
        row: {
            name: {cue: float(np.mean([e[cue] for e in each])) for cue in DIGITS if cue in each[0]}
            for name, each in names.items()
        }
        for row, names in errors.items()
    }
    if args.json:
        print(json.dumps(means))
        return
    for row, names in means.items():
        for name, e in names.items():
            print(
                f"{row:19}{name:12}" + "  ".join(f"{cue} {value:.{DIGITS[cue]}f}" for cue, value in e.items())
            )


def render(template: str, ambix: np.ndarray, sofa: Path) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, np.pad(ambix, ((0, 0), (0, 8192))).T, RATE, "FLOAT")
        words = [word.format(input=source, output=target, hrtf=sofa) for word in shlex.split(template)]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{words[0]} failed: {done.stderr.strip()}")
        return soundfile.read(target)[0].T
