"""Every bed of BS.2051 on every layout of it, against the gains of the EBU's ear."""

import numpy as np
from common import Desk
from ear.core import bs2051
from ear.core.direct_speakers.panner import DirectSpeakersPanner, itu_packs
from ear.core.metadata_input import DirectSpeakersTypeMetadata
from ear.fileio.adm.builder import ADMBuilder

STEP = 256
OUR_NAMES = {"0+2+0": "stereo", "0+5+0": "5.1", "2+5+0": "5.1.2", "4+5+0": "5.1.4", "9+10+3": "22.2"}


class Beds(Desk):
    def test_every_bed_on_every_layout(self):
        builder = ADMBuilder()
        builder.load_common_definitions()
        # The first has no layout, and the second is 5.0.
        ids = {name: id for id, name in itu_packs.items() if id not in ("AP_00010001", "AP_0001000c")}
        panners = {name: DirectSpeakersPanner(bs2051.get_layout(name)) for name in ids}
        for bed, own in panners.items():
            pack = builder.adm[ids[bed]]
            blocks = [channel.audioBlockFormats[0] for channel in pack.audioChannelFormats]
            blocks.sort(key=lambda x: own.channel_names.index(own.nominal_speaker_label(x.speakerLabel[0])))
            channels = [DirectSpeakersTypeMetadata(block_format=x, audioPackFormats=[pack]) for x in blocks]
            self.write("bed.wav", np.kron(np.eye(len(channels)), np.full((STEP, 1), 0.25)))
            for index, (layout, panner) in enumerate(panners.items()):
                with self.subTest(bed=bed, layout=layout):
                    out = f"{ids[bed]}-{index}.wav"
                    self.call(
                        f"wavepair decode bed.wav {out} --format {OUR_NAMES.get(bed, bed)} --to {layout}"
                    )
                    gains = 4 * self.read(out)[STEP // 2 : STEP * len(channels) : STEP]
                    np.testing.assert_allclose(gains, [panner.handle(x) for x in channels], atol=1e-5)
