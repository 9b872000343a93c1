"""Real images, and one model from another code. The data folder's `real/README.md` gives the published values."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from astropy.io import fits

from harness import Check, Json, Session, value

GPI_FLAGS = ["--plane", "2", "--beam", "0.05", "--mask-radius", "0.2", "--phase", "spline", "--polarized"]
# These posteriors take minutes to converge, and the medians that are checked need far fewer draws.
GPI_FLAGS += ["--effective-draws", "40"]


@dataclass(frozen=True)
class Target:
    """A published value, and the range in which we accept a fit. The range is ours, and no published error."""

    published: float
    accepted: tuple[float, float]

    @classmethod
    def around(cls, published: float, tolerance: float) -> Self:
        return cls(published, (published - tolerance, published + tolerance))

    def check(self, session: Session, what: str, found: float) -> None:
        session.within(f"{what} (published {self.published:.4g})", found, *self.accepted)


def check_geometry(session: Session, result: Json, pa: Target, inclination: Target, radius: Target) -> None:
    found = value(result, "geometry", "pa_deg")
    pa.check(session, "PA, modulo 180°", pa.published + (found - pa.published + 90) % 180 - 90)
    inclination.check(session, "inclination", value(result, "geometry", "inclination_deg"))
    radius.check(session, "radius", value(result, "derived", "peak_radius_arcsec"))


def hd16743_by_annuli(session: Session) -> None:
    result = session.fit("real/hd16743-alma.fits", "--method", "annuli", "--distance", 57.81)
    Target.around(168.5, 2).check(session, "PA", value(result, "geometry", "pa_deg"))
    peak_au = 57.81 * value(result, "derived", "peak_radius_arcsec")
    Target(157.7, accepted=(135, 180)).check(session, "peak in au", peak_au)
    # This method finds about three quarters of the published flux, so the range reaches farther down than up.
    Target(1.24, accepted=(0.75, 1.4)).check(session, "flux in mJy", 1e3 * value(result, "disk_flux"))
    session.within("inclination bound", result["geometry"]["inclination_lower_bound_deg"], 45, 90)
    session.expect("it gives heights", any(result["height"]["value"]))
    model, residual = (fits.getdata(session.scratch / f"out/{name}.fits") for name in ("model", "residual"))
    on_disk = residual[model > 0.25 * np.nanmax(model)] / result["noise"]["rms"]
    session.near("mean residual on the disk, in σ", float(np.nanmean(on_disk)), 0, 0.75)
    session.within("rms residual on the disk, in σ", float(np.sqrt(np.nanmean(on_disk**2))), 0, 1.4)


def hd16743(session: Session) -> None:
    result = session.fit("real/hd16743-alma.fits")
    check_geometry(
        session,
        result,
        pa=Target.around(168.5, 1.5),
        inclination=Target.around(87.3, 4),
        radius=Target.around(157.7 / 57.81, 0.2),
    )


def fomalhaut(session: Session) -> None:
    result = session.fit("real/fomalhaut-alma.fits")
    check_geometry(
        session,
        result,
        pa=Target.around(156.6, 0.5),
        inclination=Target.around(66.9, 0.5),
        radius=Target.around(140.1 / 7.70, 0.4),
    )
    Target(24.9, accepted=(20, 30)).check(session, "flux in mJy", 1e3 * value(result, "disk_flux"))
    radius, brightness = (np.array(result["radial"][key]) for key in ("r_arcsec", "value"))
    session.within(
        "brightest radius within 10″, over the peak", brightness[radius < 10].max() / brightness.max(), 0, 0.25
    )
    inner_rings = [ring for ring in result["derived"]["rings"] if value(ring, "peak_radius_arcsec") < 10]
    session.expect(f"{len(inner_rings)} rings are reported within 10″, wanted none", not inner_rings)


def hd202628(session: Session) -> None:
    result = session.fit("real/hd202628-alma.fits")
    # The published inclinations run from 57.5° to 57.8°.
    check_geometry(
        session, result, pa=Target.around(130.5, 2), inclination=Target.around(57.8, 2), radius=Target.around(6.6, 0.25)
    )


def hd207129_with_its_psf(session: Session) -> None:
    result = session.fit("real/hd207129-pacs.fits.gz", "--psf", session.data / "real/hd207129-pacs-psf.fits.gz")
    session.expect("the disk is detected", result["detected"])
    # The data folder gives no published value for this disk.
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
    result = session.fit("real/hr4796a-gpi.fits", *GPI_FLAGS)
    check_geometry(
        session,
        result,
        pa=Target.around(26.1, 1.5),
        inclination=Target.around(76.5, 1.5),
        radius=Target.around(1.08, 0.05),
    )


def hd32297(session: Session) -> None:
    result = session.fit("real/hd32297-gpi.fits", *GPI_FLAGS)
    # The published radius is a parameter of an assumed profile, not the peak of the brightness, which we find farther
    # out. So this range only catches a gross change, and passing it is no agreement with the published value.
    # The profile is flat from 0.9 to 1.15 arcsec, and --r-max alone moves its peak across that, so the range holds it.
    radius = Target(0.74, accepted=(0.8, 1.2))
    check_geometry(session, result, pa=Target.around(47.9, 1), inclination=Target.around(88.4, 1.6), radius=radius)


def hd117214(session: Session) -> None:
    result = session.fit("real/hd117214-gpi.fits", *GPI_FLAGS)
    # As for HD 32297, the published radius is not that of the peak. Here we find the peak farther in.
    radius = Target(0.56, accepted=(0.35, 0.65))
    check_geometry(session, result, pa=Target.around(179.8, 3), inclination=Target.around(71.0, 4), radius=radius)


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
