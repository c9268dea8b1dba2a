"""Cone contrasts by Psychtoolbox's own functions, under Octave."""

import numpy as np
from scipy.io import loadmat, savemat

from support.octave import octave
from support.spectral import NM, import_spectra, ramps

IN_CONES = "load T_cones_ss2; cal = SetGammaMethod(SetSensorColorSpace(cal, T_cones_ss2, S_cones_ss2), 0);"
CURVES = ("crtPolyLinear", "crtLinear")  # its default, and straight lines between the readings


def newest_cal(file):
    return np.atleast_1d(loadmat(file, simplify_cells=True)["cals"])[-1]


def as_it_describes(cal_file, path, gamma=None):
    """A record of the additive display that a cal file describes, or of one with its spectra and a gamma."""
    cal, codes = newest_cal(cal_file), ramps(52)
    (first, step, count), drive = map(int, cal["S_device"]), codes / 255
    own = [np.interp(drive[:, i], cal["gammaInput"], cal["gammaTable"][:, i]) for i in range(3)]
    light = (drive**gamma if gamma else np.transpose(own)) @ cal["P_device"][:, :3].T + cal["P_ambient"]
    return import_spectra(path, codes, light / step, first + step * np.arange(count))


def contrasts_in(cal_file, drive, background, folder):
    """Of drives (n, 3) by the newest calibration in a file: L, M and S, and then DKL."""
    savemat(folder / "asked.mat", {"drive": np.vstack([background, drive]).T})
    script = f"""load asked.mat; load('{cal_file}'); load T_CIE_Y2; cal = cals{{end}}; {IN_CONES}
        for i = 1:3 linear(i, :) = interp1(cal.gammaInput, cal.gammaTable(:, i), drive(i, :)); end
        lms = PrimaryToSensor(cal, linear); step = lms(:, 2:end) - lms(:, 1);
        result = [step ./ lms(:, 1); ComputeDKL_M(lms(:, 1), T_cones_ss2, T_CIE_Y2) * step]';"""
    return np.hsplit(octave(script, folder), 2)


def drives_for(codes, radiance, backgrounds, contrasts, folder):
    """For each of CURVES, the drives (n, 3) that it finds from the ramps among some readings."""

    def mean(code):
        return radiance[(codes == code).all(axis=1)].mean(axis=0) * (NM[1] - NM[0])

    alone = [codes[np.count_nonzero(codes, axis=1) == 1, i] for i in range(3)]
    levels = np.array(sorted(set(alone[0]) & set(alone[1]) & set(alone[2]) - {0}))
    ramps = [np.concatenate([mean(level * way) - mean(0) for level in levels]) for way in np.eye(3)]
    given = {"mon": np.transpose(ramps), "levels": levels[:, None] / 255, "ambient": mean(0)[:, None]}
    savemat(folder / "given.mat", {**given, "backgrounds": backgrounds.T, "contrasts": contrasts.T})
    script = f"""load given.mat; S = [380 4 101]; result = [];
        for curve = {{'{CURVES[0]}', '{CURVES[1]}'}}
          cal = struct('nDevices', 3, 'nPrimaryBases', 1, 'P_ambient', ambient, 'S_ambient', S);
          cal.T_ambient = eye(101); cal.rawdata = struct('mon', mon, 'rawGammaInput', levels);
          cal.describe = struct('S', S, 'nMeas', numel(levels), 'gamma', struct('fitType', curve{{1}}));
          cal = CalibrateFitGamma(CalibrateFitLinMod(cal), 16384); {IN_CONES}
          result = [result; SensorToSettings(cal, SettingsToSensor(cal, backgrounds) .* (1 + contrasts))'];
        end"""
    return np.split(octave(script, folder), len(CURVES))
