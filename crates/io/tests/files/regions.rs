//! DS9's syntax, and its physical coordinates.

use crate::support::*;
use ndarray::Array2;
use ravedisk_io::{Header, IoError, region_mask};

fn drawn(regions: &str, cards: &str) -> Result<Array2<bool>, IoError> {
    region_mask(regions, (20, 24), &Header::parse(&cards.replace("; ", "\n")))
}

#[track_caller]
fn assert_same(regions: &str, cards: &str, in_image: &str) {
    let expected = drawn(in_image, "").unwrap();
    assert!(expected.iter().any(|&masked| masked));
    assert_eq!(drawn(regions, cards).unwrap(), expected, "{regions}");
}

#[test]
fn a_semicolon_ends_properties_but_not_strings_or_comments() {
    for regions in [
        "image;circle(5,5,2) # color=red;circle(15,9,2)",
        "global color=#00ff00 font=\"a; b\";image;circle(5,5,2);circle(15,9,2)",
        "circle(5,5,2) # text={a;circle(9,15,2)} tag='; box(1,1,3,3)';circle(15,9,2) # text=\"include=0\"",
        "circle(5,5,2) # Barnard's star; don't fit it\ncircle(15,9,2)",
        "# text(3,3) text={a};circle(5,5,2);text(3,3,{#;});circle(15,9,2)",
        "# not this; circle(9,15,2)\ncircle(5,5,2)\ncircle(15,9,2); # nor; circle(9,15,2)",
        "# composite(9,9,0) || composite=1\ncircle(5,5,2) || # color=red\ncircle(15,9,2)",
    ] {
        assert_same(regions, "", "circle(5,5,2)\ncircle(15,9,2)");
    }
    assert_same("circle(5,5,2) # width=2;image;circle(15,9,2)", "LTV1=3", "circle(8,5,2)\ncircle(15,9,2)");
    assert_refused(drawn("circle(5,5,2) # width=2;cirle(15,9,2)", ""), "cirle");
}

#[test]
fn include_belongs_to_its_own_region_unless_it_is_global() {
    for regions in [
        "circle(9,9,5);circle(9,9,2) # include=0",
        "circle(9,9,2) # include = 0;circle(9,9,5)",
        "global include=0\ncircle(9,9,2)\ncircle(9,9,5) # include=1",
        "global include=1\n-circle(9,9,2)\ncircle(9,9,5)",
    ] {
        assert_same(regions, "", "circle(9,9,5)\n-circle(9,9,2)");
    }
}

#[test]
fn every_radius_of_an_annulus_is_read() {
    for regions in ["annulus(9,9,2.1,3,5.1)", "annulus(9,9,2.1,5.1,n=3)", "annulus(9,9,5.1,2.1)"] {
        assert_same(regions, "", "circle(9,9,5.1)\n-circle(9,9,2.1)");
    }
    assert_refused(drawn("annulus(9,9,2,5)&!circle(9,9,3)", ""), "not a usable number");
    assert_refused(drawn("annulus(9,9,2,n=3)", ""), "two different radii");
}

#[test]
fn physical_pixels_follow_the_whole_ltm_matrix() {
    // Turned, and binned by 2: x = 0.3 X − 0.4 Y + 10 and y = 0.4 X + 0.3 Y − 2.
    let turned = "LTM1_1=0.3; LTM1_2=0.4; LTM2_1=-0.4; LTM2_2=0.3; LTV1=10; LTV2=-2";
    for regions in ["circle(20,10,6.2)", "image;circle(20p,10p,6.2p)", "physical;circle(12i,9i,3.1i)"] {
        assert_same(regions, turned, "circle(12,9,3.1)");
    }
    assert_same("polygon(11,1,31,1,21,21)", turned, "polygon(12.9,2.7,18.9,10.7,7.9,12.7)");
    // DS9 counts an angle from the image's own x axis.
    assert_same("ellipse(20,10,12.2,4.2,30)", turned, "ellipse(12,9,6.1,2.1,30)");
    assert_same("box(13,9,9,3,30)", "LTM1_1=-1; LTV1=25", "box(12,9,9,3,30)");
    assert_same("circle(9,15,2.1)", "LTM1_1=0; LTM1_2=1; LTM2_1=1; LTM2_2=0", "circle(15,9,2.1)");
    for cards in ["LTM1_2=1; LTM2_1=-1", "LTM1_1=1; LTM1_2=1; LTM2_1=1; LTM2_2=1"] {
        assert_refused(drawn("circle(9,9,2)", cards), "save the regions in image coordinates");
        assert_same("image;circle(9,9,2)", cards, "circle(9,9,2)");
    }
}
