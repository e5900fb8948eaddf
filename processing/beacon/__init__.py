"""From beacon level to attenuation and scintillation: arrays in, arrays out."""
