use crate::escape::latex;
use crate::numbers::{Quantity, Reading};

/// A table of `quantities` that needs no package.
pub(super) fn table(title: &str, note: &str, quantities: &[Quantity]) -> String {
    let row = |quantity: &Quantity| {
        format!("    {} & {} \\\\\n", latex(&quantity.label), quantity.parts(Reading::latex, latex).join(" "))
    };
    let rule = "    \\hline\n";
    let groups = quantities.chunk_by(|a, b| a.group == b.group);
    let rows: String = groups.map(|group| group.iter().map(row).collect::<String>() + rule).collect();
    let (title, note) = (latex(title), latex(note));
    format!(
        r"\begin{{table}}
  \centering
  \caption{{The fit to {title}. {note}}}
  \renewcommand{{\arraystretch}}{{1.25}}
  \begin{{tabular}}{{ll}}
{rule}    Quantity & Value \\
{rule}{rows}  \end{{tabular}}
\end{{table}}"
    )
}
