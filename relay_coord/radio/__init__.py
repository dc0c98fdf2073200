"""The radio: loss, measured signal and calibration. Arrays in, arrays out."""
