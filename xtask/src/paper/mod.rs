//! Redo the experiments of Han, Wyatt & Matrà (2022), draw their figures and check their claims.

mod au_mic;
mod cases;
mod height;
mod parametric;
mod radial;

use crate::{Outcome, root};
use ravedisk::plot::{Figure, Format};
use std::fs;

const EXPERIMENTS: [fn() -> Outcome<Findings>; 8] = [
    radial::top_hat,
    radial::three_cases,
    parametric::gaussian_model,
    radial::annuli_against_noise,
    height::three_cases,
    height::against_inclination,
    height::bounds,
    au_mic::procedure,
];

/// The table in the docs starts with these lines.
const TABLE_HEAD: &str = "| Experiment | The paper | Here | Check |\n|---|---|---|---|\n";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Only check the claims; write neither the figures nor the table in docs/paper.md
    #[arg(long)]
    check: bool,
}

/// What one experiment found.
struct Findings {
    figure: Figure,
    claims: Vec<Claim>,
}

/// A claim of the paper, and what became of it.
struct Claim {
    paper: &'static str,
    here: String,
    /// What `holds` tests.
    check: &'static str,
    holds: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let folder = root().join("target/paper");
    let (mut table, mut failures) = (String::from(TABLE_HEAD), 0);
    for experiment in EXPERIMENTS {
        let Findings { figure, claims } = experiment()?;
        let name = figure.name();
        for Claim { paper, here, check, holds } in claims {
            println!("{} {name}: {here} [{check}]", if holds { "ok    " } else { "FAILED" });
            table += &format!("| `{name}` | {paper} | {here} | {check} |\n");
            failures += usize::from(!holds);
        }
        for format in [Format::Svg, Format::Png].into_iter().filter(|_| !arguments.check) {
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(name).with_extension(format.extension()), figure.encode(format)?)?;
        }
    }
    if failures > 0 {
        return Err(format!("{failures} of the paper's claims failed").into());
    }
    if !arguments.check {
        replace_table(&table)?;
        println!("The figures are in {}.", folder.display());
    }
    Ok(())
}

fn replace_table(table: &str) -> Outcome {
    let path = root().join("docs/paper.md");
    let page = fs::read_to_string(&path)?;
    let (before, rest) = page.split_once(TABLE_HEAD).ok_or("docs/paper.md has lost the head of its table")?;
    let after: String = rest.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
    Ok(fs::write(path, format!("{before}{table}{after}"))?)
}

/// Numbers with so many `decimals`, between commas.
fn list(values: &[f64], decimals: usize) -> String {
    values.iter().map(|value| format!("{value:.decimals$}")).collect::<Vec<_>>().join(", ")
}

/// Shares as whole percentages, between commas.
fn percentages(shares: &[f64]) -> String {
    shares.iter().map(|share| format!("{:.0}%", 100.0 * share)).collect::<Vec<_>>().join(", ")
}

fn falls(values: &[f64]) -> bool {
    values.windows(2).all(|pair| pair[1] < pair[0])
}
