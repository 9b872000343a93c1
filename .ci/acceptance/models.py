"""Eccentric and warped disks, radial families, and the verdict."""

import math

from harness import Check, Json, Session, value

# The medians that are checked need far fewer draws than a paper's intervals.
BRIEF = "--effective-draws=100"


def shapes_are_recovered(session: Session) -> None:
    table = session.score("--cases", str(session.data / "shapes"), f"--flag={BRIEF}")
    overall = table.pop("all")
    for column, most in {"e_err": 0.02, "peri_err": 10, "twist_err": 0.5, "h_err": 0.10}.items():
        session.within(column, overall[column], 0, most)
    session.within("the worst e_sigma", max(row.get("e_sigma") or 0 for row in table.values()), 0, 3)


def check_orbit(session: Session, result: Json, eccentricity: tuple[float, float], pa: tuple[float, float]) -> None:
    session.within("eccentricity", value(result, "shape", "eccentricity"), *eccentricity)
    session.near("the pericentre's PA", value(result, "shape", "pericentre_pa_deg"), *pa)


def real_rings_are_eccentric(session: Session) -> None:
    check_orbit(session, session.fit("real/fomalhaut-alma.fits", "--shape=eccentric", BRIEF), (0.11, 0.14), (175, 12))
    result = session.fit("real/hd202628-alma.fits", "--shape=eccentric", "--offset=0,0", BRIEF)
    check_orbit(session, result, (0.07, 0.15), (289, 25))


def the_right_family_beats_a_free_profile(session: Session) -> None:
    cases = ("thin-belt", "faint-belt", "lorentzian")

    def error(family: str) -> float:
        # One seed moves the ratio by about 0.005, which is as much as its margin.
        tables = (session.score(*cases, f"--flag=--radial={family}", f"--flag=--seed={seed}") for seed in range(3))
        return sum(float(table["all"]["f_err"]) for table in tables)

    session.within("f_err over the free profile's, in three seeds", error("gaussian") / error("free"), 0, 0.7)


def the_evidence_finds_the_right_family(session: Session) -> None:
    def evidences(case: str) -> dict[str, float]:
        result = session.fit(f"cases/{case}/image-1.fits", "--radial=compare:of=free+gaussian+double-power-law", BRIEF)
        return {own["name"]: own["log_evidence"] for own in result["radial_comparison"]}

    session.within("a double power law on flared-halo", evidences("flared-halo")["double-power-law"], -3, 0)
    session.within("a Gaussian on paper-abrupt", evidences("paper-abrupt")["gaussian"], -math.inf, -3)


def a_gross_misfit_is_unusable(session: Session) -> None:
    result = session.fit("real/fomalhaut-miri.fits", "--beam=0.8", "--center=256.3,255.7", "--effective-draws=40")
    gravest = result["verdict"]["reasons"][0]
    session.expect(f"the gravest warning is {gravest}", (gravest["code"], gravest["grade"]) == ("misfit", "unusable"))


def hd16743_as_a_gaussian_belt(session: Session) -> None:
    result = session.fit("real/hd16743-alma.fits", "--radial=gaussian")
    session.within("radius (published 2.73)", value(result, "radial_model", "parameters", "radius"), 2.55, 2.9)


CHECKS: list[Check] = [
    shapes_are_recovered,
    real_rings_are_eccentric,
    the_right_family_beats_a_free_profile,
    the_evidence_finds_the_right_family,
    a_gross_misfit_is_unusable,
    hd16743_as_a_gaussian_belt,
]
