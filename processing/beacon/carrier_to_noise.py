"""From a loss of C/N to attenuation. Rain warms the sky too, so C/N falls the further."""

from __future__ import annotations

import numpy as np

from processing.series import Floats

USUAL_TMR_K = 275.0
"""The mean radiating temperature of the air where nothing better is known (ITU-R P.618-14, 3)."""


def attenuation_of_cn_loss_db(loss_db: Floats, system_noise_k: float) -> Floats:
    """Return the attenuation in dB that makes C/N, Es/N0 or SNR fall by `loss_db`.

    Rain that lets through a share t of the power adds `Tmr (1 − t)` to the noise. So with d the
    loss as a power ratio and k = Tmr / Tsys, the attenuation as a power ratio is (d + k) / (1 + k).

    Args:
        loss_db: Under the value in clear sky.
        system_noise_k: Tsys, the noise temperature of the whole system in clear sky.
    """
    warming = USUAL_TMR_K / system_noise_k
    return np.asarray(10 * np.log10((10 ** (loss_db / 10) + warming) / (1 + warming)))
