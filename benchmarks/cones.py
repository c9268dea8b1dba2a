"""Cone contrasts: against Psychtoolbox under Octave, without spectra, and how fast. And CIE S 026."""

import time
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
from _virtual import DATA, DISPLAYS, print_table, scratch, virtual_run

import photopic
from photopic._api.calibration import calibration_of
from photopic.measure.cones.sources import alpha_opic_sensitivities
from photopic.measure.measurements.ramps import FITTED_STEPS
from photopic.measure.record.store import open_record, save_new
from photopic.solvers.arrays import rms
from photopic.solvers.colorimetry import colour_science
from photopic.solvers.spectra import Spectrum
from support.commands import photopic as command
from support.psychtoolbox_cones import as_it_describes, contrasts_in, drives_for, newest_cal
from support.spectral import (
    CIE_1931,
    CONES,
    SpectralDisplay,
    asked_contrasts,
    import_spectra,
    ramps,
    read_spectra,
    tabulated,
)

BACKGROUNDS = np.array([[0.5, 0.5, 0.5], [0.73, 0.73, 0.73], [0.6, 0.5, 0.4], [0.4, 0.55, 0.65]])
REAL = {
    "Psychtoolbox's test display": "ramps/ptb_PTB3TestCal.mat",
    "AMOLED": "ramps/amoled_ramps_spectra.csv",
    "Dell UP2516D": "dense/ips_dell_up2516d_spectral.ti3",
}
NEC = DATA / "ramps/ptb_crt_nec.mat"  # its 81 bands are labelled as 4 nm, but its phosphors show them to be 5
L_M, S = np.array([0.05, -0.05, 0]), np.array([0, 0, 0.5])


def against_psychtoolbox(name, folder):
    """Both get the spectra of a standard run's patches."""
    run, display, rng = (
        virtual_run(folder / "run.h5", name, 0),
        SpectralDisplay(name),
        np.random.default_rng(0),
    )
    codes = np.array([one.code(255) for one in run.in_steps(*FITTED_STEPS)])
    radiance = read_spectra(display, codes, rng)
    cal = photopic.load(import_spectra(folder / f"{name}.h5", codes, radiance))
    backgrounds, asked, ours = asked_contrasts(cal, BACKGROUNDS, rng, 50)
    theirs, row = drives_for(codes, radiance, backgrounds, asked, folder), [name]
    for shown in (lambda drive: drive, lambda drive: np.round(255 * drive) / 255):
        own, *others = (
            rms(display.contrast(shown(one), shown(backgrounds)) - asked) for one in (ours, *theirs)
        )
        row += [100 * own, 100 * min(others), own / min(others)]
    (folder / "run.h5").unlink()
    return row


def real_records(folder):
    for place, (name, file) in enumerate(REAL.items()):
        command("import", DATA / file, "--out", path := folder / f"{place}.h5")
        yield name, path
    apple, phosphors = (
        colour_science().MSDS_DISPLAY_PRIMARIES["Apple Studio Display"],
        newest_cal(NEC)["P_device"],
    )
    for name, nm, primaries in (
        ("Apple Studio Display", apple.wavelengths, apple.values),
        ("NEC CRT", 380 + 5 * np.arange(81), phosphors),
        ("The same, squeezed to 4 nm a band", 380 + 4 * np.arange(81), phosphors),
    ):
        light = (ramps(18) / 255) ** 2.2 @ primaries.T
        light *= 100 / (683 * light[-1] @ tabulated(CIE_1931, nm)[:, 1])
        yield name, import_spectra(folder / f"{name}.h5", ramps(18), light, nm)


def without_spectra(path):
    """Stimuli are made from the same fit with its spectra taken away, and scored with them."""
    record, bare = open_record(path), path.with_name("bare.h5")
    save_new(bare, replace(record, readings=[replace(one, spectrum=None) for one in record.readings]))
    grey, row = calibration_of(record).gamma_table(3)[1], []
    truth = photopic.load(path).observer(grey)
    for source in (None, path):
        if source:
            command("borrow", bare, source)
        with warnings.catch_warnings(action="ignore"):
            eye = photopic.load(bare).observer(grey)
        opponent, blue = truth.contrast(eye.from_contrast([L_M, S]))
        row += [100 * np.abs(opponent / 0.05 - L_M / 0.05)[:2].max(), 100 * abs(opponent[2])]
        row += [100 * np.abs(blue[:2]).max()]
    bare.unlink()
    return row


def agreement(path, folder):
    """On the NEC CRT: the display that the lab's file describes, and our own fit of the lab's readings."""
    for name, record in (
        ("The file's model", as_it_describes(NEC, folder / "nec.h5")),
        ("Its readings", path),
    ):
        grey = (cal := photopic.load(record)).gamma_table(3)[1]
        _, asked, drive = asked_contrasts(cal, [grey], np.random.default_rng(0), 100)
        cones, dkl = contrasts_in(NEC, drive, grey, folder)
        errors = 100 * (cones - asked), 100 * (dkl - cal.observer(grey).dkl(drive))
        yield [name, *(figure for one in errors for figure in (rms(one), float(np.abs(one).max())))]


def against_readings(path, folder):
    """Which of the two is nearer to sums of that CRT's own spectra, at the levels that were read?"""
    read = {one.drive: one.spectrum for one in open_record(path).readings}
    cones = {drive: one.radiance @ tabulated(CONES, one.wavelengths) for drive, one in read.items()}
    drive = np.array(list(product([0.5, 0.625, 0.75, 0.875, 1], repeat=3)))
    light = np.array([sum(cones[tuple(one)] for one in np.diag(mix)) - 2 * cones[0, 0, 0] for mix in drive])
    truth, grey = light / light[len(light) // 2] - 1, drive[len(drive) // 2]
    ours = photopic.load(path).observer(grey).contrast(drive)
    theirs, _ = contrasts_in(NEC, drive, grey, folder)
    for name, found in (("Photopic's fit", ours), ("The lab's file", theirs)):
        print(f"{name} is {100 * rms(found - truth):.3f} % from sums of the readings")


def alpha_opic():
    table = np.genfromtxt(DATA / "spectra/vr_grey_ramp_alpha_opic.csv", delimiter=",", skip_header=1)
    ours = np.array(
        [alpha_opic_sensitivities().respond(Spectrum(380, 1, tuple(row))) for row in table[:, 10:]]
    )
    errors = 100 * np.abs(ours / table[:, [7, 6, 5, 8, 9]] - 1).max(axis=1)
    print(f"α-opic values of {len(errors)} real spectra: within {errors.max():.4f} % of the lab's")


def cpu_seconds(function, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        function()
    return (time.process_time() - start) / repeats


def speed(path):
    cal = photopic.load(path)
    eye, rng = cal.observer(), np.random.default_rng(0)
    colours = iter(rng.uniform(-0.03, 0.03, (501, 3)))
    eye.from_contrast(next(colours))
    row = [path.stem, 1000 * cpu_seconds(lambda: eye.from_contrast(next(colours)), 500)]
    grating = np.sin(np.add.outer(np.arange(1080) / 91, np.arange(1920) / 38))[..., None] * L_M
    for image in (grating, eye.contrast(rng.random((1080, 1920, 3)))):
        XYZ = cal.predict(eye.from_contrast(image))
        rivals = (lambda image=image: eye.from_contrast(image), lambda XYZ=XYZ: cal.solve(XYZ))
        ours, solve = np.median([[cpu_seconds(one) for one in rivals] for _ in range(5)], axis=0)
        row += [ours, ours / solve]
    return row


if __name__ == "__main__":
    with scratch() as folder:
        columns = ["Photopic, %", "Psychtoolbox, %", "Ratio"]
        rows = [against_psychtoolbox(name, folder) for name in DISPLAYS]
        print_table(["Virtual display", *columns, *(f"At 8 bits: {one}" for one in columns)], rows)
        header = ["One colour, ms", "Grating, s", "Over solve's", "Random colours, s", "Over solve's"]
        print_table(["Virtual display", *header], [speed(folder / f"{name}.h5") for name in DISPLAYS])
        records = [*real_records(folder), ("Virtual OLED with a white subpixel", folder / "oled.h5")]
        columns = ["L-M, % of itself", "S in it, %", "L or M in S, %"]
        header = [f"{source}: {one}" for source in ("XYZ", "Borrowed") for one in columns]
        print_table(["Display", *header], [[name, *without_spectra(path)] for name, path in records])
        command("import", NEC, "--out", nec := folder / "readings.h5")
        header = ["Cones: RMS, %", "Worst", "DKL: RMS, %", "Worst"]
        print_table(["Photopic was given", *header], agreement(nec, folder))
        against_readings(nec, folder)
    alpha_opic()
