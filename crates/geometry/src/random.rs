use rand::SeedableRng;

/// The generator behind every random draw. Its output does not depend on the platform.
pub type RandomStream = rand_chacha::ChaCha8Rng;

/// The generator for draw number `index` of the task `purpose`.
///
/// Each draw has a stream of its own, so results do not depend on the order in which threads run.
pub fn random_stream(seed: u64, purpose: &str, index: u64) -> RandomStream {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    for (position, byte) in purpose.bytes().enumerate() {
        key[8 + position % 24] ^= byte;
    }
    let mut stream = RandomStream::from_seed(key);
    stream.set_stream(index);
    stream
}
