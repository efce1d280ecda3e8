//! Times the peer for the benchmark, which starts this program and takes turns with it.
//!
//! The arguments are the window length and the overlap. Each line of input gets one round's nanoseconds.

#[path = "../speed/round.rs"]
mod round;
#[path = "../speed/stft.rs"]
mod stft;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers: Vec<usize> =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
    let [length, overlap] = numbers[..] else {
        return Err("give a window length and an overlap".into());
    };
    let mut round = round::timed(stft::stft_helper(length, overlap));
    for line in std::io::stdin().lines() {
        line?;
        println!("{}", round());
    }
    Ok(())
}
