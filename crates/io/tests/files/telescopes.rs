//! The header says whether an image is an interferometer's, and the flag wins over it.

use crate::support::*;

#[test]
fn a_known_telescope_or_instrument_settles_the_kind_of_image() {
    let cases = [
        ("TELESCOP='ALMA'", None, true, "TELESCOP"),
        ("TELESCOP='Herschel Space Observatory'", None, false, "TELESCOP"),
        ("TELESCOP='ESO-VLT-U3'", None, false, "TELESCOP"),
        ("TELESCOP='IRAM'; INSTRUME='NOEMA'", None, true, "INSTRUME"),
        ("TELESCOP='JCMT'", Some(true), true, "--interferometer"),
    ];
    for (cards, given, expected, source) in cases {
        let file = image(&plain_pixels(), &format!("{}; {cards}", plain_cards()));
        let input = read_with(&file, |options| options.interferometer = given).unwrap();
        assert_eq!(
            (input.observation.is_interferometric(), &*input.guesses["interferometer"].source),
            (expected, source)
        );
    }
}
