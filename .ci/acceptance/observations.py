"""Real images, against published values. The data folder's `real/README.md` gives their sources."""

import numpy as np
from astropy.io import fits

from harness import Check, Json, Session, value

GPI_FLAGS = ["--plane", "2", "--beam", "0.05", "--mask-radius", "0.2", "--phase", "spline", "--polarized"]

# A published value, and how far from it a fit may lie.
Target = tuple[float, float]


def check_geometry(session: Session, result: Json, pa: Target, inclination: Target, radius: Target) -> None:
    found = value(result, "geometry", "pa_deg")
    session.near("PA, modulo 180°", pa[0] + (found - pa[0] + 90) % 180 - 90, *pa)
    session.near("inclination", value(result, "geometry", "inclination_deg"), *inclination)
    session.near("radius", value(result, "derived", "peak_radius_arcsec"), *radius)


def hd16743_by_annuli(session: Session) -> None:
    result = session.fit("real/hd16743-alma.fits", "--method", "annuli", "--distance", 57.81)
    session.near("PA", value(result, "geometry", "pa_deg"), 168.5, 2)
    session.within("peak in au", 57.81 * value(result, "derived", "peak_radius_arcsec"), 135, 180)
    session.within("flux in mJy", 1e3 * value(result, "disk_flux"), 0.75, 1.4)
    session.within("inclination bound", result["geometry"]["inclination_lower_bound_deg"], 45, 90)
    session.expect("it gives heights", any(result["height"]["value"]))
    model, residual = (fits.getdata(session.scratch / f"out/{name}.fits") for name in ("model", "residual"))
    on_disk = residual[model > 0.25 * np.nanmax(model)] / result["noise"]["rms"]
    session.near("mean residual on the disk, in σ", float(np.nanmean(on_disk)), 0, 0.75)
    session.within("rms residual on the disk, in σ", float(np.sqrt(np.nanmean(on_disk**2))), 0, 1.4)


def hd16743(session: Session) -> None:
    check_geometry(session, session.fit("real/hd16743-alma.fits"), (168.5, 1.5), (87.3, 4), (157.7 / 57.81, 0.2))


def fomalhaut(session: Session) -> None:
    result = session.fit("real/fomalhaut-alma.fits")
    check_geometry(session, result, (156.6, 0.5), (66.9, 0.5), (140.1 / 7.70, 0.4))
    session.within("flux in mJy", 1e3 * value(result, "disk_flux"), 20, 30)
    radius, brightness = (np.array(result["radial"][key]) for key in ("r_arcsec", "value"))
    session.within(
        "brightest radius within 10″, over the peak", brightness[radius < 10].max() / brightness.max(), 0, 0.25
    )
    inner_rings = [ring for ring in result["derived"]["rings"] if value(ring, "peak_radius_arcsec") < 10]
    session.expect(f"{len(inner_rings)} rings are reported within 10″, wanted none", not inner_rings)


def hd202628(session: Session) -> None:
    check_geometry(session, session.fit("real/hd202628-alma.fits"), (130.5, 2), (57.8, 2), (6.65, 0.3))


def hd207129_with_its_psf(session: Session) -> None:
    result = session.fit("real/hd207129-pacs.fits.gz", "--psf", session.data / "real/hd207129-pacs-psf.fits.gz")
    session.expect("the disk is detected", result["detected"])
    session.near("PA, against the image's moments", value(result, "geometry", "pa_deg"), 121, 10)


def mcfost_planes(session: Session) -> None:
    with fits.open(session.data / "real/mcfost-1300um.fits.gz") as hdus:
        planes = hdus[0].data.reshape(-1, *hdus[0].data.shape[-2:]).astype(float)
        pixel = abs(hdus[0].header["CDELT2"]) * 3600
    beam, random = 0.08, np.random.default_rng(1)
    rows, columns = (np.fft.fftfreq(side, pixel) for side in planes.shape[1:])
    transfer = np.exp(-((np.pi * beam) ** 2) / (4 * np.log(2)) * (rows[:, None] ** 2 + columns**2))
    for plane, inclination in ((19, 70), (20, 76), (21, 82)):
        image = np.fft.ifft2(np.fft.fft2(planes[plane - 1]) * transfer).real
        image += random.normal(0, image.max() / 50, image.shape)
        fits.writeto(session.scratch / "observed.fits", image, overwrite=True)
        result = session.fit(session.scratch / "observed.fits", "--beam", beam, "--pixel-scale", pixel)
        session.near(f"plane {plane}'s inclination", value(result, "geometry", "inclination_deg"), inclination, 1.5)


def hr4796a(session: Session) -> None:
    check_geometry(session, session.fit("real/hr4796a-gpi.fits", *GPI_FLAGS), (26.1, 1.5), (76.5, 1.5), (1.08, 0.05))


def hd32297(session: Session) -> None:
    check_geometry(session, session.fit("real/hd32297-gpi.fits", *GPI_FLAGS), (47.9, 1), (88.4, 1.6), (0.8, 0.25))


def hd117214(session: Session) -> None:
    check_geometry(session, session.fit("real/hd117214-gpi.fits", *GPI_FLAGS), (179.8, 3), (71.0, 4), (0.5, 0.15))


def scattered_light_takes_little_memory(session: Session) -> None:
    run = session.succeed("fit", session.data / "real/hd114082-gpi.fits", *GPI_FLAGS)
    session.fits_in(run, megabytes=500)


CHECKS: list[Check] = [
    hd16743_by_annuli,
    hd16743,
    fomalhaut,
    hd202628,
    hd207129_with_its_psf,
    mcfost_planes,
    hr4796a,
    hd32297,
    hd117214,
    scattered_light_takes_little_memory,
]
