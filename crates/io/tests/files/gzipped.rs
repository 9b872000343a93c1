use crate::support::*;

#[test]
fn padding_after_or_between_gzip_members_is_passed_over() {
    let plain = image(&plain_pixels(), &plain_cards());
    let (whole, first, second) = (gzip(&plain), gzip(&plain[..4000]), gzip(&plain[4000..]));
    let zeros = [0; 20_000];
    let files: [&[&[u8]]; 5] = [
        &[&whole, &zeros[..1]],
        &[&whole, &zeros],
        &[&whole, b"\r\n"],
        &[&first, &second],
        &[&first, &zeros, &second, &zeros[..512]],
    ];
    for pieces in files {
        assert_clean(&read(&pieces.concat()));
    }
    assert_refused(read_with(&[&first, &zeros[..]].concat(), |_| {}), "cut short");
    let mut wrong_checksum = [&whole, &zeros[..]].concat();
    wrong_checksum[whole.len() - 8] ^= 1;
    assert_refused(read_with(&wrong_checksum, |_| {}), "damaged");
}
