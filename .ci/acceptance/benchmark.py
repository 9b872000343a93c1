"""Disks whose truth is known."""

import json
import statistics

import numpy as np

from harness import Check, Session, value

BELT = """
geometry = {{ pa = 35, inc = {inc} }}
radial = [{{ shape = "gaussian", radius = {radius}, fwhm = {fwhm}, flux = 0.01 }}]
height = {{ law = "aspect-ratio", ratio = {ratio} }}
image = {{ size = {size}, pixel-scale = 0.1, beam = {beam} }}
"""
WIDE_BELT = BELT.format(inc=85, radius=6, fwhm=3, ratio=0.06, size=256, beam=0.5)
NOISE = 'noise = { kind = "natural", peak-snr = 40 }\n'


def joint_beats_the_peer(session: Session) -> None:
    table = session.score("--method", "joint", "--skip", "scattered")
    overall = table.pop("all")
    for column, most in {"f_vs_peer": 0.365, "h_vs_peer": 0.18, "inc_err": 1.0, "flux_err": 0.03}.items():
        session.within(column, overall[column], 0, most)
    for column in ("f_cover", "h_cover"):
        session.within(column, overall[column], 0.60, 0.85)
    session.within("the worst case's f_vs_peer", max(row["f_vs_peer"] for row in table.values()), 0, 1.1)


def annuli_match_the_peer(session: Session) -> None:
    truths = {path.parent.name: json.loads(path.read_text()) for path in session.data.glob("cases/*/truth.json")}
    thermal = {name: truth for name, truth in truths.items() if not truth["hg_g"] and truth["vertical"] == "gaussian"}
    edge_on = [name for name, truth in thermal.items() if truth["inclination_deg"] >= 75]
    session.expect(f"{len(edge_on)} cases are thermal, edge-on and Gaussian, wanted 8", len(edge_on) == 8)
    overall = session.score("--method", "annuli", "--known-geometry", *edge_on)["all"]
    for column in ("f_vs_peer", "h_vs_peer"):
        session.within(column, overall[column], 0, 1.0)


def annuli_find_a_thin_belts_height(session: Session) -> None:
    image = session.simulate(BELT.format(inc=88.5, radius=3.5, fwhm=1.2, ratio=0.025, size=161, beam=0.35))
    known = [
        "--pa",
        "35",
        "--inc",
        "88.5",
        "--offset",
        "0,0",
        "--no-star",
        "--r-max",
        "5.5",
        "--annuli",
        "12",
        "--height-annuli",
        "4",
    ]
    height = session.fit(image, "--method", "annuli", *known)["height"]
    for radius in (3.0, 3.5, 4.0):
        found = np.interp(radius, height["r_arcsec"], np.array(height["value"], dtype=float))
        session.near(f"the height at {radius}″ over the truth", float(found) / (0.025 * radius), 1, 0.25)


def joint_fits_scattered_light(session: Session) -> None:
    row = session.score("--method", "joint", "scattered")["scattered"]
    for column, most in {"f_err": 0.06, "h_err": 0.12, "inc_err": 0.3}.items():
        session.within(column, row[column], 0, most)
    case = session.data / "cases/scattered"
    psf = ["--psf", case / "psf.fits"] if (case / "psf.fits").exists() else []
    results = [session.fit(image, "--phase", "henyey-greenstein", *psf) for image in sorted(case.glob("image-*.fits"))]
    session.near(
        "the mean g", statistics.mean(value(result, "phase", "parameters", "g") for result in results), 0.5, 0.03
    )
    for result in results:
        session.near("PA", value(result, "geometry", "pa_deg"), 27, 1)


def annuli_take_little_memory(session: Session) -> None:
    image = session.simulate(WIDE_BELT + NOISE)
    session.fits_in(session.succeed("fit", image, "--method", "annuli"), megabytes=300)


def joint_takes_little_memory(session: Session) -> None:
    session.fits_in(session.succeed("fit", session.simulate(WIDE_BELT + NOISE)), megabytes=400)


CHECKS: list[Check] = [
    joint_beats_the_peer,
    annuli_match_the_peer,
    annuli_find_a_thin_belts_height,
    joint_fits_scattered_light,
    annuli_take_little_memory,
    joint_takes_little_memory,
]
